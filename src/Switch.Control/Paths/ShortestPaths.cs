using Switch.Control.Graphs;

namespace Switch.Control.Paths;

/// <summary>
/// The shortest paths from one switch to all others. The first paths form a tree, and ties go to the parent
/// that was reached first, so that the tree shares as many switches as it can.
/// </summary>
internal sealed class ShortestPaths
{
    private const long Unreached = long.MaxValue;

    // Counts of paths stop here. Ranks below a count still name different paths.
    private const long ManyPaths = 1L << 40;

    private readonly SwitchGraph _graph;
    private readonly bool[]? _avoided;
    private readonly long[] _distances;
    private readonly long[] _counts;
    private readonly int[] _parentPorts;
    private readonly int[] _depths;

    /// <param name="avoided">By link index, the links that no path may use. It must not change afterwards.</param>
    public ShortestPaths(SwitchGraph graph, int root, bool[]? avoided = null)
    {
        (_graph, Root, _avoided) = (graph, root, avoided);
        int size = graph.Switches.Count;
        (_distances, _counts, _parentPorts, _depths) = (new long[size], new long[size], new int[size], new int[size]);
        Array.Fill(_distances, Unreached);
        (_distances[root], _counts[root], _parentPorts[root]) = (0, 1, Hop.Open);

        var order = new List<int>();
        var queue = new PriorityQueue<int, (long Distance, int Node)>([(root, (0, root))]);
        while (queue.TryDequeue(out int node, out (long Distance, int Node) key))
        {
            if (key.Distance > _distances[node])
                continue;
            order.Add(node);
            foreach (int id in graph.Trunks[node])
            {
                GraphPort port = graph.Ports[node][id];
                long distance = key.Distance + port.Cost;
                if (avoided?[port.Link] == true || distance > _distances[port.Far])
                    continue;
                if (distance < _distances[port.Far])
                {
                    (_distances[port.Far], _counts[port.Far], _parentPorts[port.Far], _depths[port.Far]) = (
                        distance,
                        0,
                        port.FarPort,
                        _depths[node] + 1
                    );
                    queue.Enqueue(port.Far, (distance, port.Far));
                }

                _counts[port.Far] = Math.Min(ManyPaths, _counts[port.Far] + _counts[node]);
            }
        }

        Order = [.. order];
    }

    public int Root { get; }

    /// <summary>The switches that can be reached, nearest first.</summary>
    public int[] Order { get; }

    public bool Reaches(int node) => _distances[node] != Unreached;

    public long Distance(int node) => _distances[node];

    /// <summary>The port by which the first path enters <paramref name="node"/>.</summary>
    public int ParentPort(int node) => _parentPorts[node];

    /// <summary>Whether some shortest path enters <paramref name="node"/> by the trunk <paramref name="id"/>.</summary>
    public bool Enters(int node, int id)
    {
        ref readonly GraphPort port = ref _graph.Ports[node][id];
        return _avoided?[port.Link] != true && _distances[port.Far] == _distances[node] - port.Cost;
    }

    public Hop[] First(int target)
    {
        var path = new Hop[_depths[target] + 1];
        for (int i = path.Length - 1, node = target, egress = Hop.Open; i >= 0; i--)
        {
            path[i] = new Hop(node, _parentPorts[node], egress);
            if (i > 0)
                (node, egress) = (_graph.Ports[node][path[i].In].Far, _graph.Ports[node][path[i].In].FarPort);
        }

        return path;
    }

    /// <summary>Up to <paramref name="most"/> shortest paths, the first path first. Where there are more, they are picked evenly.</summary>
    public List<Hop[]> EqualCost(int target, int most)
    {
        long total = _counts[target];
        int count = (int)Math.Min(most, total);
        // Pairs of switches start at different ranks, so that together they use the paths that each leaves out.
        long offset = (Root + target) % (total / count);
        List<Hop[]> paths = [First(target)];
        for (int i = 1; i < count; i++)
            paths.Add(Ranked(target, (i * total / count) + offset));
        return paths;
    }

    // Paths are ranked by their last link, the parent's first, then by the rank of what comes before it.
    private Hop[] Ranked(int target, long rank)
    {
        var path = new List<Hop>(_depths[target] + 1);
        int egress = Hop.Open;
        for (int node = target; node != Root; )
        {
            int ingress = _parentPorts[node];
            for (int next = 0; rank >= _counts[_graph.Ports[node][ingress].Far]; )
            {
                rank -= _counts[_graph.Ports[node][ingress].Far];
                do ingress = _graph.Trunks[node][next++];
                while (ingress == _parentPorts[node] || !Enters(node, ingress));
            }

            path.Add(new Hop(node, ingress, egress));
            (node, egress) = (_graph.Ports[node][ingress].Far, _graph.Ports[node][ingress].FarPort);
        }

        path.Add(new Hop(Root, Hop.Open, egress));
        path.Reverse();
        return [.. path];
    }
}
