using System.CommandLine;
using Switch.Dataplane.Input;
using Switch.Host.ControlSocket;

namespace Switch.Host.Commands.Operating;

internal static class ReloadCommand
{
    public static Command Create(Terminal terminal)
    {
        Option<bool> json = Subcommands.JsonOption();
        var command = new Command("reload", Subcommands.Describe("Have running switches read their files again.", "reload s1", "reload")) { json };
        var choice = new SwitchChoice(command);
        command.SetAction(parsed =>
        {
            List<string> reloaded = [], errors = [];
            foreach (string socket in choice.Sockets(parsed))
            {
                try
                {
                    reloaded.Add(ControlClient.Ask(socket, new ControlRequest(ControlCommand.Reload)).GetProperty("reloaded").GetString()!);
                }
                catch (InvalidInputException refusal)
                {
                    errors.AddRange(refusal.Errors);
                }
            }

            if (parsed.GetValue(json))
                terminal.WriteJson(writer => writer.WriteList("reloaded", reloaded, writer.WriteStringValue));
            else
                reloaded.ForEach(name => terminal.Out.WriteLine($"{name}: reloaded"));
            if (errors.Count > 0)
                throw new InvalidInputException([.. errors, "A switch whose file was refused runs on with its old configuration."]);
        });
        return command;
    }
}
