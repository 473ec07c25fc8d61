using Switch.Control.Topologies;
using Switch.Dataplane.Input;

namespace Switch.Control.Import;

/// <summary>The nodes and edges of a GML or GraphML file, as they were written.</summary>
internal sealed class ImportedGraph(string source)
{
    public const int MaxDepth = 64;

    public List<(string Id, string Label, int Line)> Nodes { get; } = [];

    public List<(string Source, string Target, int Line)> Edges { get; } = [];

    public bool Directed { get; set; }

    public InvalidInputException Error(int line, string cause) => new($"{source}: line {line}: {cause}");

    public void AddNode(string? id, string label, int line)
    {
        if (Nodes.Count == TopologyLimits.Switches)
            throw Error(line, $"there are more nodes than the limit of {TopologyLimits.Switches} switches");
        if (id is null)
            throw Error(line, "this node has no id");
        Nodes.Add((id.Trim(), label, line));
    }

    public void AddEdge(string? from, string? to, int line)
    {
        if (Edges.Count == TopologyLimits.Links)
            throw Error(line, $"there are more edges than the limit of {TopologyLimits.Links} links");
        if (from is null)
            throw Error(line, "this edge has no source");
        if (to is null)
            throw Error(line, "this edge has no target");
        Edges.Add((from.Trim(), to.Trim(), line));
    }

    public void RequireDepth(int depth, int line)
    {
        if (depth > MaxDepth)
            throw Error(line, $"the nesting is deeper than the limit of {MaxDepth}");
    }
}
