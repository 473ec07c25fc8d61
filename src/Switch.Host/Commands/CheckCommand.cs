using System.CommandLine;
using Switch.Dataplane.Input;

namespace Switch.Host.Commands;

internal static class CheckCommand
{
    public static Command Create(Terminal terminal)
    {
        var files = new Argument<string[]>("FILE")
        {
            Description = "Switch or topology files.",
            Arity = ArgumentArity.OneOrMore,
        };
        Option<bool> json = Subcommands.JsonOption();
        var command = new Command(
            "check",
            Subcommands.Describe("Validate files, and list every error.", "check config/r17.json")
        )
        {
            files,
            json,
        };
        command.SetAction(parsed =>
        {
            (string Path, IReadOnlyList<string> Errors)[] results =
            [
                .. parsed.GetRequiredValue(files).Select(path => (path, Check(path))),
            ];
            foreach (string error in results.SelectMany(result => result.Errors))
                terminal.Error.WriteLine(error);
            if (parsed.GetValue(json))
            {
                terminal.WriteJson(writer => writer.WriteObjects("files", results, result =>
                    {
                        writer.WriteString("file", result.Path);
                        writer.WriteList("errors", result.Errors, writer.WriteStringValue);
                    }));
            }
            else
            {
                foreach ((string path, _) in results.Where(result => result.Errors.Count == 0))
                    terminal.Out.WriteLine($"{path}: ok");
            }

            return results.Any(result => result.Errors.Count > 0) ? ExitCode.BadInput : ExitCode.Success;
        });
        return command;
    }

    private static IReadOnlyList<string> Check(string path)
    {
        try
        {
            InputFile.ReadJson(path);
            return [];
        }
        catch (InvalidInputException error)
        {
            return error.Errors;
        }
    }
}
