using System.CommandLine;
using System.CommandLine.Parsing;
using Switch.Dataplane.Input;

namespace Switch.Host.Commands;

/// <summary>The <c>xsr</c> command: its subcommands, and the one place where errors become messages and exit codes.</summary>
internal static class XsrCommand
{
    public static async Task<int> RunAsync(string[] args, Terminal terminal)
    {
        var root = new RootCommand("A software switch for XOR-based source routing.");
        foreach (Command command in Subcommands.Create(terminal))
            root.Subcommands.Add(command);

        // Without this, a file whose name starts with '@' would be read as a list of arguments.
        ParseResult parsed = root.Parse(args.Length == 0 ? ["--help"] : args, new ParserConfiguration { ResponseFileTokenReplacer = null });
        if (parsed.Errors.Count > 0)
        {
            foreach (ParseError error in parsed.Errors)
                terminal.Error.WriteLine($"xsr: {error.Message}");
            Command used = parsed.CommandResult.Command;
            terminal.Error.WriteLine(used == root ? "See 'xsr --help'." : $"See 'xsr {args[0]} --help'.");
            return ExitCode.BadInput;
        }

        try
        {
            return await parsed.InvokeAsync(new InvocationConfiguration
            {
                Output = terminal.Out,
                Error = terminal.Error,
                EnableDefaultExceptionHandler = false,
                ProcessTerminationTimeout = null,
            });
        }
        catch (InvalidInputException error)
        {
            terminal.Error.WriteLine(error.Message);
            return ExitCode.BadInput;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            terminal.Error.WriteLine($"xsr: {error.Message}");
            return ExitCode.Failure;
        }
    }
}
