using System.Text.Json;
using Switch.Control;
using Switch.Control.Graphs;
using Switch.Control.Tracing;
using Switch.Dataplane.Decision;
using Switch.Dataplane.Input;
using Switch.Host.Shell;
using Switch.Wire;

namespace Switch.Host.Commands.Explaining;

/// <summary>
/// <c>explain</c> for a topology: follows a header from a host, hop by hop, to where it arrives or dies.
/// </summary>
internal static class TopologyExplanation
{
    public static void Write(Terminal terminal, Controller controller, string from, string hex, bool json)
    {
        SwitchGraph graph = controller.Network.Graph;
        if (graph.FindHost(from) is not { } sender)
            throw new InvalidInputException($"{controller.Network.Source}: {graph.WhyNotAHost(from)}");
        byte[] header = ReadHeader(hex);
        Trace trace = new LabelTracer(controller.Network).Follow(sender, header);
        if (!trace.Complete)
        {
            terminal.Error.WriteLine(
                $"xsr: this label floods the network; the trace stops after {trace.Steps.Count} steps"
            );
        }
        if (json)
        {
            terminal.WriteJson(writer => WriteJson(writer, graph, trace));
            return;
        }

        terminal.Out.WriteLine(Heading(header, sender, controller.Network.Topology.Epsilon));
        int width = trace.Steps.Max(step => graph.Switches[step.Switch].Length);
        foreach (TraceStep step in trace.Steps)
        {
            string name = graph.Switches[step.Switch].PadRight(width);
            terminal.Out.WriteLine($"{step.Depth, 3}  {name}  {Describe(graph, step)}");
        }

        IEnumerable<string> reached = trace.Deliveries.Select(delivery => delivery.Key.Host + Times(delivery.Value));
        terminal.Out.WriteLine($"reaches {string.Join(", ", reached.DefaultIfEmpty("no host"))}");
    }

    private static byte[] ReadHeader(string hex)
    {
        if (!Hex.TryParse(hex, out byte[]? bytes, out string? error))
            throw new InvalidInputException($"{ErrorList.Quote(hex)} is not a header in hex: {error}");

        bool isWhole = XsrHeader.TryRead(bytes, out XsrHeader header) && header.Bytes.Length == bytes.Length;
        if (isWhole)
            return bytes;
        throw new InvalidInputException(
            $"{ErrorList.Quote(hex)} is not an XSR header: that is four bytes, "
                + "then as many bytes of route as the fourth says, as 'xsr label' prints it"
        );
    }

    private static string Heading(byte[] bytes, Attachment sender, int epsilon)
    {
        XsrHeader.TryRead(bytes, out XsrHeader header);
        string kind = LabelReading.KindOf(header);
        return $"{kind} from {sender.Host}: epoch {header.Epoch}, next {header.Next}, hops {header.Hops}, "
            + $"route {Convert.ToHexStringLower(header.Route)}, e {header.FilterIndex(epsilon)}";
    }

    private static string Times(long copies) => copies == 1 ? "" : $" ({copies} copies)";

    private static string Describe(SwitchGraph graph, TraceStep step)
    {
        string label = string.IsNullOrEmpty(step.Label) ? "" : $"L {step.Label}  ";
        string outcome =
            step.Drop == DropReason.None
                ? $"out {string.Join(", ", step.Out.Select(Port))}"
                : $"dropped, {Keyword.Of(step.Drop)}: {Why(step.Drop)}";
        return $"in {Port(step.In)}{Times(step.Copies)}  {label}{outcome}";

        string Port(int id) => $"{id} ({graph.PeerName(step.Switch, id)})";
    }

    private static string Why(DropReason reason) =>
        reason switch
        {
            DropReason.BadVersion => "the version is not 0, or the kind is reserved",
            DropReason.UnknownEpoch => "no bank has this epoch; see --epochs",
            DropReason.RouteTooLong => "the route has more bits than the matrices have rows",
            DropReason.HopLimit => "the hop count ran out",
            DropReason.UnguardedMulticast => "a bitmap label needs a hop count",
            DropReason.WrongIngress => "the tree expects the frame on another port",
            DropReason.Hairpin => "L leads back out of the ingress port",
            DropReason.NoSuchPort => "L leads to a port that the switch lacks",
            DropReason.NoOutput => "L names no other port",
            _ => "the switch cannot read this label",
        };

    private static void WriteJson(Utf8JsonWriter json, SwitchGraph graph, Trace trace)
    {
        json.WriteObjects("steps", trace.Steps, step =>
        {
            json.WriteNumber("hop", step.Depth);
            json.WriteString("switch", graph.Switches[step.Switch]);
            json.WriteNumber("in", step.In);
            json.WriteNumber("copies", step.Copies);
            json.WriteOptional("L", step.Label);
            json.WriteList("ports", step.Out, json.WriteNumberValue);
            json.WriteKeyword<DropReason>("drop", step.Drop == DropReason.None ? null : step.Drop);
        });
        json.WriteObjects("reached", trace.Deliveries, delivery =>
        {
            json.WriteString("host", delivery.Key.Host);
            json.WriteNumber("copies", delivery.Value);
        });
        json.WriteBoolean("complete", trace.Complete);
    }
}
