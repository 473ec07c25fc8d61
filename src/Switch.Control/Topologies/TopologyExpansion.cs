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
        List<string>[] ends = [.. topology.Links.Select(_ => new List<string>())];
        foreach ((int node, GraphPort[] ports) in graph.Ports.Index())
        {
            foreach (GraphPort port in ports)
            {
                if (port.Host is { } host)
                    ends[port.Link].Add($"{host.Host}:{host.Interface}");
                ends[port.Link].Add($"{graph.Switches[node]}:{port.Interface}");
            }
        }

        TopologyLink[] links = [.. topology.Links.Select((link, i) => link with { A = ends[i][0], B = ends[i][1] })];
        return topology with { Links = links };
    }
}
