using System.Text;
using System.Text.RegularExpressions;
using System.Text.Unicode;
using Switch.Control.Topologies;
using Switch.Dataplane.Input;

namespace Switch.Control.Import;

/// <summary>Makes a topology from a published graph: a switch with one host for each node, and a link for each edge.</summary>
public static partial class TopologyImport
{
    /// <summary>Reads GraphML or GML, whichever the content is.</summary>
    /// <param name="source">What errors and notes call the file.</param>
    /// <param name="note">Told of what was changed or left out, such as a self-loop.</param>
    /// <exception cref="InvalidInputException">The file has errors.</exception>
    public static Topology Parse(ReadOnlyMemory<byte> content, string source, Action<string>? note = null)
    {
        string text = Decode(content, source).ReplaceLineEndings("\n");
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
        notes.ForEach(line => note?.Invoke($"{source}: {line}"));
        return topology;
    }

    // GML is Latin-1 by definition, and XML is what it declares. Many such files are UTF-8 all the same.
    private static string Decode(ReadOnlyMemory<byte> content, string source)
    {
        ReadOnlySpan<byte> bytes = content.Span;
        bool legacy =
            bytes.Length <= TextInput.MaxBytes
            && !bytes.Contains((byte)0)
            && !bytes.StartsWith(Encoding.UTF8.Preamble)
            && !Utf8.IsValid(bytes);
        return
            legacy
            && CodePage(Encoding.Latin1.GetString(bytes[..Math.Min(bytes.Length, 200)]).TrimStart()) is { } encoding
            ? encoding.GetString(bytes)
            : Encoding.UTF8.GetString(TextInput.ToUtf8(content, source).Span);
    }

    private static Encoding? CodePage(string start)
    {
        string declared = start.StartsWith('<') ? DeclaredEncoding().Match(start).Groups[1].Value : "latin1";
        return declared.ToUpperInvariant() is "LATIN1" or "LATIN-1" or "ISO-8859-1"
            ? Encoding.Latin1
            : CodePagesEncodingProvider.Instance.GetEncoding(declared);
    }

    [GeneratedRegex("""^<\?xml[^>]*encoding\s*=\s*["']([\w.-]+)["']""")]
    private static partial Regex DeclaredEncoding();

    private static Topology Build(ImportedGraph graph, string source, List<string> notes)
    {
        var errors = new ErrorList(source);
        var builder = new TopologyBuilder(source);
        var names = new SafeNames();
        string[] wanted =
        [
            .. graph.Nodes.Select(node => SafeNames.Clean(node.Label) is [_, ..] name ? name : NameFromId(node.Id)),
        ];
        string[] switches = names.Claim(wanted),
            hosts = names.Claim([.. switches.Select(name => $"h-{name}")]);
        var byId = new Dictionary<string, int>();
        foreach ((int i, (string id, _, int line)) in graph.Nodes.Index())
        {
            if (!byId.TryAdd(id, builder.AddSwitch(switches[i])))
            {
                errors.Add(
                    $"line {line}",
                    $"the node on line {graph.Nodes[byId[id]].Line} already has the id {ErrorList.Quote(id)}"
                );
            }
        }

        for (int i = 0; i < switches.Length; i++)
            builder.AddHost(i, hosts[i]);
        foreach ((string from, string to, int line) in graph.Edges)
        {
            if (!byId.TryGetValue(from, out int a) || !byId.TryGetValue(to, out int b))
                errors.Add($"line {line}", $"no node has the id {ErrorList.Quote(byId.ContainsKey(from) ? to : from)}");
            else if (a == b)
                notes.Add($"line {line}: dropped a self-loop on {switches[a]}");
            else
                builder.Link(a, b);
        }

        errors.ThrowIfAny();
        if (switches.Where((name, i) => name != wanted[i]).Count() is > 0 and int numbered)
            notes.Add($"numbered the nodes whose labels were taken: {numbered}");
        if (graph.Directed)
            notes.Add("the graph is directed; each edge became a link in both directions");
        return builder.Build();
    }

    private static string NameFromId(string id) =>
        SafeNames.Clean(id) is [var first, ..] name && char.IsLetter(first) ? name : SafeNames.Clean($"n{id}");
}
