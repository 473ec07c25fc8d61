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
        _graph = graph;
        _avoided = avoided;
        Root = root;

        int size = graph.Switches.Count;
        _distances = new long[size];
        _counts = new long[size];
        _parentPorts = new int[size];
        _depths = new int[size];
        Order = Search();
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
        int node = target;
        int egress = Hop.Open;
        for (int i = path.Length - 1; i > 0; i--)
        {
            int ingress = _parentPorts[node];
            path[i] = new Hop(node, ingress, egress);
            ref readonly GraphPort towardsRoot = ref _graph.Ports[node][ingress];
            node = towardsRoot.Far;
            egress = towardsRoot.FarPort;
        }

        path[0] = new Hop(node, _parentPorts[node], egress);
        return path;
    }

    /// <summary>
    /// Up to <paramref name="most"/> shortest paths, the first path first. Where there are more, they are picked
    /// evenly.
    /// </summary>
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

    // Dijkstra's algorithm, which also counts the paths. Returns the switches in the order that it settles them.
    private int[] Search()
    {
        Array.Fill(_distances, Unreached);
        _distances[Root] = 0;
        _counts[Root] = 1;
        _parentPorts[Root] = Hop.Open;

        var order = new List<int>();
        var queue = new PriorityQueue<int, (long Distance, int Node)>();
        queue.Enqueue(Root, (0, Root));
        while (queue.TryDequeue(out int node, out (long Distance, int Node) key))
        {
            if (key.Distance > _distances[node])
                continue;
            order.Add(node);
            foreach (int id in _graph.Trunks[node])
            {
                GraphPort port = _graph.Ports[node][id];
                int far = port.Far;
                long distance = key.Distance + port.Cost;
                if (_avoided?[port.Link] == true || distance > _distances[far])
                    continue;
                if (distance < _distances[far])
                {
                    _distances[far] = distance;
                    _counts[far] = 0;
                    _parentPorts[far] = port.FarPort;
                    _depths[far] = _depths[node] + 1;
                    queue.Enqueue(far, (distance, far));
                }

                _counts[far] = Math.Min(ManyPaths, _counts[far] + _counts[node]);
            }
        }

        return [.. order];
    }

    // Paths are ranked by their last link, the parent's first, then by the rank of what comes before it.
    private Hop[] Ranked(int target, long rank)
    {
        var path = new List<Hop>(_depths[target] + 1);
        int node = target;
        int egress = Hop.Open;
        while (node != Root)
        {
            int ingress = IngressOfRank(node, ref rank);
            path.Add(new Hop(node, ingress, egress));
            ref readonly GraphPort towardsRoot = ref _graph.Ports[node][ingress];
            node = towardsRoot.Far;
            egress = towardsRoot.FarPort;
        }

        path.Add(new Hop(Root, Hop.Open, egress));
        path.Reverse();
        return [.. path];
    }

    // The port by which the path of a rank enters a switch. The rank becomes that among the paths through that port.
    private int IngressOfRank(int node, ref long rank)
    {
        int ingress = _parentPorts[node];
        foreach (int next in _graph.Trunks[node])
        {
            long pathsThrough = _counts[_graph.Ports[node][ingress].Far];
            if (rank < pathsThrough)
                break;
            if (next == _parentPorts[node] || !Enters(node, next))
                continue;
            rank -= pathsThrough;
            ingress = next;
        }

        return ingress;
    }
}
