using Switch.Control.Graphs;

namespace Switch.Control.Paths;

/// <summary>
/// Paths that share no link, of least total cost, as a minimum-cost flow. A later path may reroute an earlier one,
/// so they are found even where the shortest path would block all others. Together they contain no cycle.
/// </summary>
internal static class DisjointPaths
{
    private const int Unused = -1;

    public static List<Hop[]> Find(SwitchGraph graph, int source, int target, int most, bool[]? avoided)
    {
        // For each link, the switch that sends the flow into it.
        int[] senders = new int[graph.LinkCount];
        Array.Fill(senders, Unused);
        int count = 0;
        while (count < (source == target ? 1 : most) && Augment(graph, source, target, senders, avoided))
            count++;
        List<Hop[]> paths = [.. Enumerable.Range(0, count).Select(_ => TakePath(graph, source, target, senders))];
        return [.. paths.OrderBy(path => path.Skip(1).Sum(hop => graph.Ports[hop.Switch][hop.In].Cost))];
    }

    // Bellman-Ford, because undoing a link's flow has a negative cost.
    private static bool Augment(SwitchGraph graph, int source, int target, int[] senders, bool[]? avoided)
    {
        long[] distances = new long[graph.Switches.Count];
        int[] ingress = new int[distances.Length];
        bool[] queued = new bool[distances.Length];
        Array.Fill(distances, long.MaxValue);
        distances[source] = 0;
        var queue = new Queue<int>([source]);
        while (queue.TryDequeue(out int node))
        {
            queued[node] = false;
            foreach (int id in graph.Trunks[node])
            {
                GraphPort port = graph.Ports[node][id];
                long distance = distances[node] + (senders[port.Link] == Unused ? port.Cost : -port.Cost);
                if (avoided?[port.Link] == true || senders[port.Link] == node || distance >= distances[port.Far])
                    continue;
                (distances[port.Far], ingress[port.Far]) = (distance, port.FarPort);
                if (!queued[port.Far])
                    queue.Enqueue(port.Far);
                queued[port.Far] = true;
            }
        }

        if (distances[target] == long.MaxValue)
            return false;
        for (int node = target; node != source; node = graph.Ports[node][ingress[node]].Far)
        {
            GraphPort port = graph.Ports[node][ingress[node]];
            senders[port.Link] = senders[port.Link] == Unused ? port.Far : Unused;
        }

        return true;
    }

    private static Hop[] TakePath(SwitchGraph graph, int source, int target, int[] senders)
    {
        var path = new List<Hop>();
        (int node, int ingress) = (source, Hop.Open);
        while (node != target)
        {
            int egress = Array.FindIndex(graph.Ports[node], port => senders[port.Link] == node);
            GraphPort taken = graph.Ports[node][egress];
            senders[taken.Link] = Unused;
            path.Add(new Hop(node, ingress, egress));
            (node, ingress) = (taken.Far, taken.FarPort);
        }

        return [.. path, new Hop(target, ingress, Hop.Open)];
    }
}
