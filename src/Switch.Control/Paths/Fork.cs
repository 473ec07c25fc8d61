using Switch.Control.Graphs;

namespace Switch.Control.Paths;

/// <summary>What one switch does with a multicast or tree label.</summary>
/// <param name="In">The ports that the frame may arrive on.</param>
/// <param name="Out">The ports that copies leave by, except the one that the frame came in on.</param>
internal sealed record Fork(int Switch, List<int> In, List<int> Out)
{
    /// <summary>
    /// The tree that reaches <paramref name="receivers"/>, root first and depth first, so that neighbours in the list
    /// share most of their way.
    /// </summary>
    /// <param name="parentPort">For each switch but the root, the port that leads towards the root.</param>
    public static List<Fork> Tree(
        SwitchGraph graph,
        int root,
        IEnumerable<int> rootIngress,
        Func<int, int> parentPort,
        IEnumerable<Attachment> receivers
    )
    {
        var forks = new Dictionary<int, Fork> { [root] = new Fork(root, [.. rootIngress], []) };
        foreach (Attachment receiver in receivers)
        {
            int node = receiver.Switch;
            int egress = receiver.Port;
            while (!forks.ContainsKey(node))
            {
                int ingress = parentPort(node);
                forks[node] = new Fork(node, [ingress], [egress]);
                GraphPort towardsRoot = graph.Ports[node][ingress];
                node = towardsRoot.Far;
                egress = towardsRoot.FarPort;
            }

            forks[node].Out.Add(egress);
        }

        var ordered = new List<Fork>(forks.Count);
        var pending = new Stack<int>([root]);
        while (pending.TryPop(out int node))
        {
            ordered.Add(forks[node]);
            foreach (int egress in forks[node].Out.Where(id => graph.Ports[node][id].Host is null))
                pending.Push(graph.Ports[node][egress].Far);
        }

        return ordered;
    }

    /// <summary>The forks that send a copy down each of <paramref name="paths"/>, the first switch first.</summary>
    public static List<Fork> Union(IEnumerable<Hop[]> paths)
    {
        List<Fork> forks = [];
        foreach (IGrouping<int, Hop> hops in paths.SelectMany(path => path).GroupBy(hop => hop.Switch))
        {
            List<int> ingress = [.. hops.Select(hop => hop.In).Distinct()];
            List<int> egress = [.. hops.Select(hop => hop.Out).Distinct()];
            forks.Add(new Fork(hops.Key, ingress, egress));
        }

        return forks;
    }

    /// <summary>
    /// The switches on the longest branch, and the copies that hosts receive. The forks must contain no cycle.
    /// </summary>
    public static (int Depth, long Copies) Measure(SwitchGraph graph, List<Fork> forks)
    {
        Dictionary<int, Fork> bySwitch = forks.ToDictionary(fork => fork.Switch);
        var known = new Dictionary<int, (int Depth, long Copies)>();
        return Below(forks[0].Switch);

        (int Depth, long Copies) Below(int node)
        {
            if (known.TryGetValue(node, out (int Depth, long Copies) result))
                return result;
            foreach (GraphPort port in bySwitch[node].Out.Select(id => graph.Ports[node][id]))
            {
                (int depth, long copies) = port.Host is null ? Below(port.Far) : (0, 1);
                result.Depth = Math.Max(result.Depth, depth + 1);
                result.Copies = Math.Min(int.MaxValue, result.Copies + copies);
            }

            known[node] = result;
            return result;
        }
    }
}
