using System.CommandLine;
using Switch.Dataplane.Input;
using Switch.Host.Shell;

namespace Switch.Host.Commands.Operating;

/// <summary><c>xsr ping</c>, which has an edge switch send probes all the way.</summary>
internal sealed class PingCommand(Terminal terminal)
{
    private readonly ProbeOptions _probe = new();

    private readonly Option<uint> _count = new("--count", "-c")
    {
        Description = "How many probes.",
        HelpName = "N",
        DefaultValueFactory = _ => 4,
    };

    private readonly Option<ushort> _interval = new("--interval")
    {
        Description = "The pause between them.",
        HelpName = "MS",
        DefaultValueFactory = _ => 200,
    };

    public Command Create()
    {
        string description = HelpText.Describe(
            "Probe the path from a switch to a host's port.",
            "ping leaf1 h4",
            "ping leaf1 h4 --size max",
            "ping leaf1 --from h2 --label 008f0002a1b0"
        );
        Command command = _probe.CreateCommand("ping", description);
        command.Add(_count);
        command.Add(_interval);
        command.SetAction(Run);
        return command;
    }

    private int Run(ParseResult parsed)
    {
        uint count = parsed.GetValue(_count);
        if (count == 0)
            throw new InvalidInputException("--count: expected 1 or more");

        var interval = TimeSpan.FromMilliseconds(parsed.GetValue(_interval));
        var ping = new Ping(_probe.Request(parsed), _probe.Sender(parsed));
        var output = new ProbeOutput(terminal, _probe.WantsJson(parsed));
        ping.Run(count, interval, output.Show);
        output.Finish(ping.Summary(), ping.WriteKeys);
        return ping.Arrived ? ExitCode.Success : ExitCode.Failure;
    }
}
