using Switch.Control.Graphs;
using Switch.Dataplane.Input;

namespace Switch.Control.Topologies;

/// <summary>Spells out what a topology leaves to the tool, for programs that build the network.</summary>
internal static class TopologyExpansion
{
    /// <summary>The same network, with every interface named as <c>compile</c> names it.</summary>
    public static Topology NameInterfaces(Topology topology)
    {
        SwitchGraph graph = SwitchGraphBuilder.Build(topology, new ErrorList("topology"));
        ILookup<int, string> ends = graph
            .Ports.SelectMany(
                (ports, node) =>
                    ports.SelectMany(port => EndsOf(graph.Switches[node], port).Select(end => (port.Link, End: end)))
            )
            .ToLookup(entry => entry.Link, entry => entry.End);
        return topology with
        {
            Links = [.. topology.Links.Select((link, i) => link with { A = ends[i].First(), B = ends[i].Last() })],
        };
    }

    private static string[] EndsOf(string name, GraphPort port) =>
        port.Host is { } host
            ? [$"{host.Host}:{host.Interface}", $"{name}:{port.Interface}"]
            : [$"{name}:{port.Interface}"];
}
