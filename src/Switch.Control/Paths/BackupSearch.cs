using Switch.Control.Graphs;

namespace Switch.Control.Paths;

/// <summary>
/// Finds, for each first path from one switch, the shortest path that shares no link with it. It searches from the far
/// end by A*, since the distances to the root are known, and so reads little of a large network. Not thread-safe.
/// </summary>
internal sealed class BackupSearch(SwitchGraph graph, ShortestPaths shortest)
{
    // An entry counts only while it holds the number of the current search, so nothing needs clearing.
    private readonly int[] _barredIn = new int[graph.LinkCount];
    private readonly (int Search, int Egress, long Distance)[] _reached = new (int, int, long)[graph.Switches.Count];
    private readonly PriorityQueue<int, long> _queue = new();
    private int _search;

    /// <summary>The backup for the first of <paramref name="paths"/>. Null if there is none, or another of them already is one.</summary>
    public Hop[]? Find(List<Hop[]> paths)
    {
        _search++;
        foreach (Hop hop in paths[0].AsSpan(1))
            _barredIn[LinkInto(hop)] = _search;
        if (paths.Skip(1).Any(path => path.Skip(1).All(hop => _barredIn[LinkInto(hop)] != _search)))
            return null;

        int target = paths[0][^1].Switch;
        _reached[target] = (_search, Hop.Open, 0);
        _queue.Clear();
        _queue.Enqueue(target, shortest.Distance(target));
        while (_queue.TryDequeue(out int node, out long estimate))
        {
            if (node == shortest.Root)
                return Follow(target);
            if (estimate == _reached[node].Distance + shortest.Distance(node))
                Relax(node);
        }

        return null;
    }

    private int LinkInto(Hop hop) => graph.Ports[hop.Switch][hop.In].Link;

    private void Relax(int node)
    {
        foreach (int id in graph.Trunks[node])
        {
            ref readonly GraphPort port = ref graph.Ports[node][id];
            long distance = _reached[node].Distance + port.Cost;
            if (
                _barredIn[port.Link] == _search
                || (_reached[port.Far].Search == _search && _reached[port.Far].Distance <= distance)
            )
            {
                continue;
            }
            _reached[port.Far] = (_search, port.FarPort, distance);
            _queue.Enqueue(port.Far, distance + shortest.Distance(port.Far));
        }
    }

    private Hop[] Follow(int target)
    {
        List<Hop> path = [new Hop(shortest.Root, Hop.Open, _reached[shortest.Root].Egress)];
        while (path[^1].Switch != target)
        {
            GraphPort port = graph.Ports[path[^1].Switch][path[^1].Out];
            path.Add(new Hop(port.Far, port.FarPort, _reached[port.Far].Egress));
        }

        return [.. path];
    }
}
