using System.CommandLine;
using Switch.Dataplane.Input;

namespace Switch.Host.Commands.Operating;

/// <summary><c>xsr ping</c> and <c>xsr trace</c>, which have an edge switch send probes.</summary>
internal static class ProbeCommands
{
    public static Command CreatePing(Terminal terminal)
    {
        var options = new ProbeOptions();
        var count = new Option<uint>("--count", "-c")
        {
            Description = "How many probes.",
            HelpName = "N",
            DefaultValueFactory = _ => 4,
        };
        var interval = new Option<ushort>("--interval")
        {
            Description = "The pause between them.",
            HelpName = "MS",
            DefaultValueFactory = _ => 200,
        };
        Command command = options.CreateCommand("ping", Subcommands.Describe(
            "Probe the path from a switch to a host's port.",
            "ping leaf1 h4",
            "ping leaf1 h4 --size max",
            "ping leaf1 --from h2 --label 008f0002a1b0"));
        command.Add(count);
        command.Add(interval);
        command.SetAction(parsed =>
        {
            if (parsed.GetValue(count) == 0)
                throw new InvalidInputException("--count: expected 1 or more");
            var ping = new Ping(options.Request(parsed), options.Sender(parsed));
            var output = new ProbeOutput(terminal, options.WantsJson(parsed));
            ping.Run(parsed.GetValue(count), TimeSpan.FromMilliseconds(parsed.GetValue(interval)), output.Show);
            output.Finish(ping.Summary(), ping.WriteKeys);
            return ping.Arrived ? ExitCode.Success : ExitCode.Failure;
        });
        return command;
    }

    public static Command CreateTrace(Terminal terminal)
    {
        var options = new ProbeOptions();
        Command command = options.CreateCommand("trace", Subcommands.Describe(
            "List the switches on the path to a host, with ports and round trips.",
            "trace leaf1 h4",
            "trace leaf1 h4 --size max",
            "trace leaf1 h4 --path 1"));
        command.SetAction(parsed =>
        {
            var trace = new PathTrace(options.Request(parsed), options.Sender(parsed));
            var output = new ProbeOutput(terminal, options.WantsJson(parsed));
            trace.Run(output.Show);
            output.Finish(trace.Summary(), trace.WriteKeys);
            return trace.Arrived ? ExitCode.Success : ExitCode.Failure;
        });
        return command;
    }
}
