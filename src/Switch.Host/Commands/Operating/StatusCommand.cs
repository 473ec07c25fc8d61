using System.CommandLine;
using System.Text.Json;
using Spectre.Console;
using Switch.Dataplane.Input;
using Switch.Host.ControlSocket;

namespace Switch.Host.Commands.Operating;

internal static class StatusCommand
{
    public static Command Create(Terminal terminal)
    {
        Option<bool> json = Subcommands.JsonOption();
        var watch = new Option<bool>("--watch") { Description = "Show it again each second, until Ctrl-C." };
        var command = new Command(
            "status",
            Subcommands.Describe(
                "Show running switches: ports, rates, drops, routes and hosts.",
                "status",
                "status s1 --watch"
            )
        )
        {
            json,
            watch,
        };
        var choice = new SwitchChoice(command);
        command.SetAction(parsed =>
        {
            IAnsiConsole console = terminal.Results;
            while (true)
            {
                List<Exception> failures = [];
                JsonElement[] switches = ControlClient.AskEach(choice.Sockets(parsed), ControlCommand.Status, failures);
                if (parsed.GetValue(json) && choice.IsAll(parsed))
                {
                    terminal.WriteJson(writer =>
                        writer.WriteList("switches", switches, status => status.WriteTo(writer))
                    );
                }
                else if (parsed.GetValue(json))
                {
                    Array.ForEach(switches, status => terminal.Out.WriteLine(status.GetRawText()));
                }
                else
                {
                    if (parsed.GetValue(watch) && console.Profile.Capabilities.Ansi)
                        console.Clear();
                    Array.ForEach(switches, status => StatusView.Show(console, status));
                }

                failures.ForEach(failure => terminal.Error.WriteLine($"xsr: {failure.Message}"));
                if (!parsed.GetValue(watch))
                    return failures.Count == 0 ? ExitCode.Success : ExitCode.Failure;
                Thread.Sleep(1000);
            }
        });
        return command;
    }
}
