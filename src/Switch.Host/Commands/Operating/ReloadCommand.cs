using System.CommandLine;
using Switch.Dataplane.Input;
using Switch.Host.ControlSocket;

namespace Switch.Host.Commands.Operating;

internal static class ReloadCommand
{
    public static Command Create(Terminal terminal)
    {
        Option<bool> json = Subcommands.JsonOption();
        var command = new Command(
            "reload",
            Subcommands.Describe("Have running switches read their files again.", "reload s1", "reload")
        )
        {
            json,
        };
        var choice = new SwitchChoice(command);
        command.SetAction(parsed =>
        {
            List<Exception> failures = [];
            List<string> reloaded =
            [
                .. ControlClient
                    .AskEach(choice.Sockets(parsed), ControlCommand.Reload, failures)
                    .Select(answer => answer.Text("reloaded")),
            ];
            if (parsed.GetValue(json))
                terminal.WriteJson(writer => writer.WriteList("reloaded", reloaded, writer.WriteStringValue));
            else
                reloaded.ForEach(name => terminal.Out.WriteLine($"{name}: reloaded"));
            failures.ForEach(failure => terminal.Error.WriteLine(failure.Message));
            if (!failures.OfType<InvalidInputException>().Any())
                return failures.Count == 0 ? ExitCode.Success : ExitCode.Failure;
            terminal.Error.WriteLine("A switch whose file was refused runs on with its old configuration.");
            return ExitCode.BadInput;
        });
        return command;
    }
}
