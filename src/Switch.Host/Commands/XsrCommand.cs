using System.CommandLine;
using System.CommandLine.Parsing;
using System.Text.RegularExpressions;
using Switch.Dataplane.Input;

namespace Switch.Host.Commands;

/// <summary>The <c>xsr</c> command: its subcommands, and the one place where errors become messages and exit codes.</summary>
internal static partial class XsrCommand
{
    public static async Task<int> RunAsync(string[] args, Terminal terminal)
    {
        var root = new RootCommand("A software switch for XOR-based source routing.");
        foreach (Command command in Subcommands.Create(terminal))
            root.Subcommands.Add(command);

        // Without this, a file whose name starts with '@' would be read as a list of arguments.
        ParseResult parsed = root.Parse(
            args is [] or ["help", ..] ? [.. args.Skip(1), "--help"] : args,
            new ParserConfiguration { ResponseFileTokenReplacer = null }
        );
        if (parsed.Errors.Count > 0)
        {
            // Where there are several, the first says only that no command was recognised.
            foreach (
                ParseError error in parsed.Errors.Skip(
                    parsed.CommandResult.Command.Subcommands.Count > 0 && parsed.Errors.Count > 1 ? 1 : 0
                )
            )
            {
                terminal.Error.WriteLine($"xsr: {TypeName().Replace(error.Message, match => Plainly(match.Value))}");
            }
            string[] commands =
            [
                .. parsed.Tokens.Where(token => token.Type == TokenType.Command).Select(token => token.Value),
            ];
            terminal.Error.WriteLine($"See '{string.Join(' ', ["xsr", .. commands])} --help'.");
            return ExitCode.BadInput;
        }

        try
        {
            return await parsed.InvokeAsync(
                new InvocationConfiguration
                {
                    Output = terminal.Out,
                    Error = terminal.Error,
                    EnableDefaultExceptionHandler = false,
                    ProcessTerminationTimeout = null,
                }
            );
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

    [GeneratedRegex("expected type 'System[^']*'")]
    private static partial Regex TypeName();

    private static string Plainly(string type) =>
        type.Contains("UInt") ? "a whole number of 0 or more"
        : type.Contains("Int") ? "a whole number"
        : type.Contains("Double") ? "a number"
        : "that option's value";
}
