using Switch.Control.Graphs;
using Switch.Control.Topologies;
using Switch.Wire;

namespace Switch.Control.Paper;

/// <summary>The bytes between the Ethernet header and the payload on one unicast path, in XSR and in other source routing.</summary>
/// <param name="Switches">The switches on the path. Segment routing takes one segment for each.</param>
internal sealed record HeaderSizes(string Network, int Switches, int Route)
{
    /// <summary>PolKA's route identifier has a fixed 160 bits.</summary>
    public const int Polka = 20;

    public int SrMpls => 4 * Switches;

    /// <summary>The IPv6 header and a Segment Routing Header, uncompressed.</summary>
    public int Srv6 => 40 + 8 + (16 * Switches);

    public static HeaderSizes[] Measure() =>
        [
            Across("Clos, 96 ports", TopologyGenerator.Clos(6, 16, 96)),
            Across("fat tree, k = 8", TopologyGenerator.FatTree(8)),
            Across("line of 10", TopologyGenerator.Linear(10)),
        ];

    public int Xsr(Carrier carrier) => FrameBuilder.Overhead(carrier, Route) - Ethernet.HeaderLength;

    private static HeaderSizes Across(string name, Topology topology)
    {
        var controller = new Controller(topology);
        IReadOnlyList<Attachment> hosts = controller.Network.Graph.Hosts;
        int switches = controller.Network.PathsFrom(hosts[0].Switch).First(hosts[^1].Switch).Length;
        return new HeaderSizes(name, switches, RouteSizes.Forwarded(controller, LabelKind.Unicast, [hosts[^1].Host]));
    }
}
