using System.CommandLine;
using Switch.Host.Shell;

namespace Switch.Host.Commands.Operating;

/// <summary><c>xsr trace</c>, which has an edge switch send probes that each go one hop further.</summary>
internal sealed class TraceCommand(Terminal terminal)
{
    private readonly ProbeOptions _probe = new();

    public Command Create()
    {
        string description = HelpText.Describe(
            "List the switches on the path to a host, with ports and round trips.",
            "trace leaf1 h4",
            "trace leaf1 h4 --size max",
            "trace leaf1 h4 --path 1"
        );
        Command command = _probe.CreateCommand("trace", description);
        command.SetAction(Run);
        return command;
    }

    private int Run(ParseResult parsed)
    {
        var trace = new PathTrace(_probe.Request(parsed), _probe.Sender(parsed));
        var output = new ProbeOutput(terminal, _probe.WantsJson(parsed));
        trace.Run(output.Show);
        output.Finish(trace.Summary(), trace.WriteKeys);
        return trace.Arrived ? ExitCode.Success : ExitCode.Failure;
    }
}
