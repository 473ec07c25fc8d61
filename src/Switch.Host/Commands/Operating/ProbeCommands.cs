using System.CommandLine;
using System.Text.Json;
using Switch.Dataplane.Input;
using Switch.Host.ControlSocket;
using Hex = Switch.Wire.Hex;

namespace Switch.Host.Commands.Operating;

/// <summary><c>xsr ping</c> and <c>xsr trace</c>, which have an edge switch send probes.</summary>
internal sealed class ProbeCommands
{
    private const int SilentHopsToGiveUp = 3;

    private readonly Argument<string> _switch = new("SWITCH") { Description = "A running switch with access ports, or its control socket." };
    private readonly Argument<string?> _host = new("HOST") { Description = "A host or switch to reach.", Arity = ArgumentArity.ZeroOrOne };
    private readonly Option<string?> _label = new("--label") { Description = "A unicast header to follow, in place of HOST.", HelpName = "HEX" };
    private readonly Option<string?> _from = new("--from") { Description = "The host or access port to start from. The default is the lowest.", HelpName = "HOST|ID" };
    private readonly Option<int?> _path = new("--path") { Description = "Which of the paths to HOST, from 0.", HelpName = "N" };
    private readonly Option<int> _timeout = new("--timeout") { Description = "How long to wait for each answer.", HelpName = "MS", DefaultValueFactory = _ => 1000 };
    private readonly Option<bool> _json = Subcommands.JsonOption();

    public static Command CreatePing(Terminal terminal)
    {
        var probes = new ProbeCommands();
        var count = new Option<uint>("--count", "-c") { Description = "How many probes.", HelpName = "N", DefaultValueFactory = _ => 4 };
        var interval = new Option<ushort>("--interval") { Description = "The pause between them.", HelpName = "MS", DefaultValueFactory = _ => 200 };
        Command command = probes.Create("ping", Subcommands.Describe("Probe the path from a switch to a host's port.", "ping leaf1 h4", "ping leaf1 --from h2 --label 008f0002a1b0"));
        command.Add(count);
        command.Add(interval);
        command.SetAction(parsed =>
        {
            if (parsed.GetValue(count) == 0)
                throw new InvalidInputException("--count: expected 1 or more");
            List<JsonElement> results = [];
            while (results.Count < parsed.GetValue(count))
            {
                Thread.Sleep(results.Count == 0 ? 0 : parsed.GetValue(interval));
                results.Add(probes.Send(parsed, hops: 0, $"{results.Count + 1,3}", terminal));
            }

            int answered = results.Count(Answered);
            probes.Finish(parsed, terminal, $"{results.Count} sent, {answered} answered", json =>
            {
                json.WriteNumber("sent", results.Count);
                json.WriteNumber("answered", answered);
                json.WriteList("probes", results, result => result.WriteTo(json));
            });
            return results.Any(Arrived) ? ExitCode.Success : ExitCode.Failure;
        });
        return command;
    }

    public static Command CreateTrace(Terminal terminal)
    {
        var probes = new ProbeCommands();
        Command command = probes.Create("trace", Subcommands.Describe("List the switches on the path to a host, with ports and round trips.", "trace leaf1 h4", "trace leaf1 h4 --path 1"));
        command.SetAction(parsed =>
        {
            List<JsonElement> hops = [];
            do
                hops.Add(probes.Send(parsed, hops.Count + 1, $"{hops.Count + 1,3}", terminal));
            while (!IsLast(hops[^1]) && hops.Count < byte.MaxValue && (hops.Count < SilentHopsToGiveUp || hops.TakeLast(SilentHopsToGiveUp).Any(Answered)));

            bool arrived = Arrived(hops[^1]);
            probes.Finish(parsed, terminal, arrived ? "arrived" : "did not arrive", json =>
            {
                json.WriteBoolean("arrived", arrived);
                json.WriteList("hops", hops, hop => hop.WriteTo(json));
            });
            return arrived ? ExitCode.Success : ExitCode.Failure;
        });
        return command;
    }

    private static bool Answered(JsonElement result) => result.GetProperty("answered").GetBoolean();

    private static bool Arrived(JsonElement result) => Answered(result) && result.GetProperty("arrived").GetBoolean();

    private static bool IsLast(JsonElement hop) => Arrived(hop) || hop.Text("drop") != "" || hop.Text("portDown") != "" || (Answered(hop) && hop.Text("out") == "");

    private static string Describe(JsonElement result)
    {
        if (!Answered(result))
            return result.Text("drop") is { Length: > 0 } drop ? $"dropped by the first switch: {drop}" : "no answer";

        // The name comes off the wire.
        string name = ErrorList.Quote(result.Text("switch"))[1..^1];
        return $"{name}  in {result.Text("in")}  {(result.Text("out") is { Length: > 0 } port ? $"out {port}" : "no way out")}  {result.Text("roundTripMs")} ms"
            + (result.Text("portDown") == "" ? "" : "  the host's port is down");
    }

    private Command Create(string name, string description) => new(name, description) { _switch, _host, _label, _from, _path, _timeout, _json };

    private JsonElement Send(ParseResult parsed, int hops, string heading, Terminal terminal)
    {
        byte[]? label = null;
        if (parsed.GetValue(_label) is { } text && !Hex.TryParse(text, out label, out string? error))
            throw new InvalidInputException($"--label: {error}");
        if (parsed.GetValue(_timeout) is < 1 or > ControlRequest.LongestTimeout)
            throw new InvalidInputException($"--timeout: expected 1 to {ControlRequest.LongestTimeout} milliseconds");
        if (label is null == parsed.GetValue(_host) is null)
            throw new InvalidInputException("give either HOST or --label");

        JsonElement result = ControlClient.Ask(ControlClient.Find(parsed.GetRequiredValue(_switch))[0], new ControlRequest(ControlCommand.Probe)
        {
            To = parsed.GetValue(_host),
            Label = label,
            From = parsed.GetValue(_from),
            Path = parsed.GetValue(_path),
            Hops = hops,
            TimeoutMs = parsed.GetValue(_timeout),
        });
        if (!parsed.GetValue(_json))
            terminal.Out.WriteLine($"{heading}  {Describe(result)}");
        return result;
    }

    private void Finish(ParseResult parsed, Terminal terminal, string summary, Action<Utf8JsonWriter> writeKeys)
    {
        if (parsed.GetValue(_json))
            terminal.WriteJson(writeKeys);
        else
            terminal.Out.WriteLine(summary);
    }
}
