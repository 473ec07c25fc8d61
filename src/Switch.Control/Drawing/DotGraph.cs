using System.Text;
using Switch.Control.Graphs;
using Switch.Control.Tracing;

namespace Switch.Control.Drawing;

/// <summary>Writes a network in Graphviz's DOT language, with the ways of some frames marked.</summary>
internal sealed class DotGraph
{
    private const int MostHostsDrawn = 4;
    private const int MostSwitchesWithHosts = 30;
    private const string Marked = "color=\"#d9480f\", penwidth=2.6";

    private readonly SwitchGraph _graph;
    private readonly Attachment? _sender;
    private readonly HashSet<(int Switch, int Port)> _sent;
    private readonly HashSet<int> _passed;
    private readonly int[] _tiers;
    private readonly StringBuilder _dot = new();

    private DotGraph(SwitchGraph graph, Attachment? sender, IReadOnlyList<TraceStep> steps)
    {
        (_graph, _sender, _tiers) = (graph, sender, Tiers(graph));
        _sent = [.. steps.SelectMany(step => step.Out.Select(port => (step.Switch, port)))];
        _passed = [.. steps.Select(step => step.Switch)];
    }

    public static string Write(SwitchGraph graph, Attachment? sender, IReadOnlyList<TraceStep> steps) =>
        new DotGraph(graph, sender, steps).Write();

    // Graphviz reads backslashes and HTML entities even inside quotes.
    private static string Quote(string text) =>
        $"\"{text.Replace("\\", "\\\\").Replace("\"", "\\\"").Replace("&", "&amp;")}\"";

    // Each switch's distance from the nearest switch that has hosts.
    private static int[] Tiers(SwitchGraph graph)
    {
        int[] tiers = [.. graph.Ports.Select(ports => ports.Any(port => port.Host is not null) ? 0 : -1)];
        var queue = new Queue<int>(Enumerable.Range(0, tiers.Length).Where(node => tiers[node] == 0));
        while (queue.TryDequeue(out int node))
        {
            foreach (int far in graph.Trunks[node].Select(id => graph.Ports[node][id].Far).Where(far => tiers[far] < 0))
            {
                tiers[far] = tiers[node] + 1;
                queue.Enqueue(far);
            }
        }

        return tiers;
    }

    private string Write()
    {
        // A Clos or a tree has no link within a tier, and reads best in rows. Anything else is laid out by forces.
        bool tiered = _graph
            .Ports.Index()
            .All(node => node.Item.All(port => port.Host is not null || _tiers[port.Far] != _tiers[node.Index]));
        string layout =
            _graph.Trunks.Sum(trunks => trunks.Length) > 1200 ? "sfdp"
            : tiered ? "dot"
            : "neato";
        _dot.AppendLine("graph xsr {")
            .AppendLine(
                $"  graph [layout={layout}, overlap=false, splines={(layout == "neato" ? "true" : "false")}, sep=\"+8\", ranksep=0.7, pad=0.2, bgcolor=white, outputorder=edgesfirst];"
            )
            .AppendLine(
                "  node [fontname=\"Helvetica,Arial,sans-serif\", fontsize=12, style=\"filled,rounded\", color=\"#868e96\", height=0.36, width=0.5];"
            )
            .AppendLine("  edge [color=\"#adb5bd\", arrowsize=0.7];");
        for (int node = 0; node < _tiers.Length; node++)
            Node($"s{node}", _graph.Switches[node], "shape=box", _passed.Contains(node), "#e7f0fa");
        for (int node = 0; node < _tiers.Length; node++)
        {
            WriteTrunks(node);
            WriteHosts(node);
        }

        if (layout == "dot")
            KeepRowsInOrder();
        return _dot.AppendLine("}").ToString();
    }

    // Left alone, dot shuffles the pods of a fat tree to save a few crossings.
    private void KeepRowsInOrder()
    {
        foreach (
            IGrouping<int, int> row in Enumerable
                .Range(0, _tiers.Length)
                .GroupBy(node => _tiers[node])
                .Where(row => row.Count() > 1)
        )
        {
            _dot.AppendLine($"  {{ rank=same; {string.Join(" -- ", row.Select(node => $"s{node}"))} [style=invis]; }}");
        }
    }

    // Each link is written from its upper end, which is how dot knows the rows.
    private void WriteTrunks(int node)
    {
        foreach (int id in _graph.Trunks[node])
        {
            GraphPort port = _graph.Ports[node][id];
            if ((_tiers[node], port.Far).CompareTo((_tiers[port.Far], node)) > 0)
                Edge($"s{node}", $"s{port.Far}", _sent.Contains((node, id)), _sent.Contains((port.Far, port.FarPort)));
        }
    }

    // Many hosts are drawn as a count: one for those that get the frame, and one for the rest.
    private void WriteHosts(int node)
    {
        foreach (
            IGrouping<(bool Sends, bool Receives), int> alike in _graph
                .HostPorts(node)
                .GroupBy(id => (_graph.Ports[node][id].Host == _sender, _sent.Contains((node, id))))
        )
        {
            (bool sends, bool receives) = alike.Key;
            if (!sends && !receives && alike.Count() == 1 && _tiers.Length > MostSwitchesWithHosts)
                continue;
            IEnumerable<(int, string)> drawn =
                alike.Count() > MostHostsDrawn
                    ? [(alike.First(), $"{alike.Count()} hosts")]
                    : alike.Select(id => (id, _graph.PeerName(node, id)));
            foreach ((int id, string name) in drawn)
            {
                Node($"h{node}_{id}", name, "shape=ellipse, margin=0.03", sends || receives, "white");
                Edge($"s{node}", $"h{node}_{id}", receives, sends);
            }
        }
    }

    private void Node(string id, string name, string shape, bool marked, string fill) =>
        _dot.AppendLine(
            $"  {id} [label={Quote(name)}, {shape}, {(marked ? "color=\"#d9480f\", fillcolor=\"#ffe8cc\"" : $"fillcolor=\"{fill}\"")}];"
        );

    private void Edge(string a, string b, bool forward, bool back) =>
        _dot.AppendLine(
            $"  {a} -- {b}{(forward || back ? $" [{Marked}, dir={(forward && back ? "both" : forward ? "forward" : "back")}]" : "")};"
        );
}
