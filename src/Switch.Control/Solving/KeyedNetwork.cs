using Switch.Control.Codes;
using Switch.Control.Graphs;
using Switch.Control.Paths;
using Switch.Control.Topologies;
using Switch.Dataplane.Configuration;
using Switch.Dataplane.Input;

namespace Switch.Control.Solving;

/// <summary>A valid topology with its codes chosen. Banks are expanded when first used. Thread-safe.</summary>
internal sealed class KeyedNetwork
{
    private const int CachedRoots = 256;
    private readonly IReadOnlyList<UnicastCodeEntry>?[]? _unicastCodes;
    private readonly SwitchModel?[] _models;
    private readonly ShortestPaths?[] _paths = new ShortestPaths?[CachedRoots];

    public KeyedNetwork(Topology topology, string source)
    {
        (Topology, Source, Epoch) = (topology, source, topology.EpochInUse);
        Graph = TopologyValidator.Validate(topology, new ErrorList(source));
        _models = new SwitchModel?[Graph.Switches.Count];
        _unicastCodes = topology.Optimize == true ? PathEncoding.Optimize(Graph).Codes : null;
    }

    public Topology Topology { get; }

    /// <summary>What errors call the topology.</summary>
    public string Source { get; }

    public SwitchGraph Graph { get; }

    /// <summary>The epoch that routes are solved for.</summary>
    public int Epoch { get; }

    // Two threads may both build an entry. They build the same, so either will do.
    public SwitchModel this[int node] =>
        _models[node] ??= new SwitchModel(Core(node, Topology.BankEpochs.Where(epoch => epoch.Epoch == Epoch)), Epoch);

    public ShortestPaths PathsFrom(int root) =>
        _paths[root % CachedRoots] is { } cached && cached.Root == root
            ? cached
            : _paths[root % CachedRoots] = new ShortestPaths(Graph, root);

    /// <summary>A switch's file with the banks of <paramref name="epochs"/>, but no edge routes.</summary>
    public SwitchConfig Core(int node, IEnumerable<TopologyEpoch> epochs)
    {
        var config = new SwitchConfig
        {
            Name = Graph.Switches[node],
            Epsilon = Topology.Epsilon,
            Ports =
            [
                .. Graph
                    .Ports[node]
                    .Select(
                        (port, id) =>
                            new PortConfig(id, port.Interface)
                            {
                                Role = port.Host is { Native: false } ? PortRole.Access : PortRole.Core,
                                // Only this back end sees what a host asks to have offloaded.
                                Backend = port.Host is { Native: true } ? Backend.Packet : null,
                                Peer = Graph.PeerName(node, id),
                            }
                    ),
            ],
            Banks = [],
            UnicastCode = _unicastCodes?[node],
            MulticastCode = Topology.Optimize == true ? SplitBitmaps.For(Graph, node) : null,
            EtherType = Topology.EtherType,
            MplsLabel = Topology.MplsLabel,
        };
        return config with { Banks = [.. epochs.Select(epoch => BankKeys.Bank(Topology, config, epoch))] };
    }
}
