using Switch.Control.Topologies;
using Switch.Dataplane.Input;

namespace Switch.Control.Import;

/// <summary>
/// Makes a topology from a published graph: a switch with one host for each node, and a link for each edge.
/// </summary>
public static class TopologyImport
{
    /// <summary>Reads GraphML or GML, whichever the content is.</summary>
    /// <param name="source">What errors and notes call the file.</param>
    /// <param name="note">Told of what was changed or left out, such as a self-loop.</param>
    /// <exception cref="InvalidInputException">The file has errors.</exception>
    public static Topology Parse(ReadOnlyMemory<byte> content, string source, Action<string>? note = null)
    {
        string text = GraphText.Decode(content, source).ReplaceLineEndings("\n");
        if (string.IsNullOrWhiteSpace(text))
            throw new InvalidInputException($"{source}: the file is empty");
        var graph = new ImportedGraph(source);
        if (text.AsSpan().TrimStart().StartsWith('<'))
            new GraphMLReader(graph).Read(text);
        else
            new GmlReader(text, graph).Read();
        if (graph.Nodes.Count == 0)
            throw new InvalidInputException($"{source}: the graph has no nodes");

        List<string> notes = [];
        Topology topology = Build(graph, source, notes);
        foreach (string line in notes)
            note?.Invoke($"{source}: {line}");
        return topology;
    }

    private static Topology Build(ImportedGraph graph, string source, List<string> notes)
    {
        var errors = new ErrorList(source);
        var builder = new TopologyBuilder(source);
        var names = new SafeNames();
        string[] wanted = [.. graph.Nodes.Select(node => WantedName(node.Label, node.Id))];
        string[] switches = names.Claim(wanted);
        string[] hosts = names.Claim([.. switches.Select(name => $"h-{name}")]);
        var byId = new Dictionary<string, int>();
        foreach ((int i, (string id, _, int line)) in graph.Nodes.Index())
        {
            int node = builder.AddSwitch(switches[i]);
            if (byId.TryAdd(id, node))
                continue;
            int firstLine = graph.Nodes[byId[id]].Line;
            errors.Add($"line {line}", $"the node on line {firstLine} already has the id {ErrorList.Quote(id)}");
        }

        for (int i = 0; i < switches.Length; i++)
            builder.AddHost(i, hosts[i]);
        foreach ((string from, string to, int line) in graph.Edges)
        {
            if (!byId.TryGetValue(from, out int a))
                errors.Add($"line {line}", $"no node has the id {ErrorList.Quote(from)}");
            else if (!byId.TryGetValue(to, out int b))
                errors.Add($"line {line}", $"no node has the id {ErrorList.Quote(to)}");
            else if (a == b)
                notes.Add($"line {line}: dropped a self-loop on {switches[a]}");
            else
                builder.Link(a, b);
        }

        errors.ThrowIfAny();
        int numbered = switches.Where((name, i) => name != wanted[i]).Count();
        if (numbered > 0)
            notes.Add($"numbered the nodes whose labels were taken: {numbered}");
        if (graph.Directed)
            notes.Add("the graph is directed; each edge became a link in both directions");
        return builder.Build();
    }

    private static string WantedName(string label, string id)
    {
        string fromLabel = SafeNames.Clean(label);
        if (fromLabel.Length > 0)
            return fromLabel;

        string fromId = SafeNames.Clean(id);
        bool startsWithLetter = fromId.Length > 0 && char.IsLetter(fromId[0]);
        return startsWithLetter ? fromId : SafeNames.Clean($"n{id}");
    }
}
