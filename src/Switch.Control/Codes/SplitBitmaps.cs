using Switch.Control.Graphs;
using Switch.Dataplane.Configuration;

namespace Switch.Control.Codes;

/// <summary>
/// The paper's v2 multicast code: a frame that only goes down to hosts, or only up into the core, needs no bit for the
/// other ports.
/// </summary>
internal static class SplitBitmaps
{
    /// <summary>Null where all the ports face one way.</summary>
    public static MulticastCodeEntry[]? For(SwitchGraph graph, int node)
    {
        int[] hosts = graph.HostPorts(node);
        int[] trunks = graph.Trunks[node];
        if (hosts.Length == 0 || trunks.Length == 0)
            return null;

        int[] all = [.. Enumerable.Range(0, graph.Ports[node].Length)];
        return [new("0", hosts), new("10", trunks), new("11", all)];
    }
}
