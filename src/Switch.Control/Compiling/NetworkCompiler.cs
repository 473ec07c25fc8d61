using Switch.Control.Solving;
using Switch.Control.Topologies;
using Switch.Dataplane.Configuration;
using Switch.Dataplane.Filters;
using Switch.Dataplane.Input;
using Switch.Wire;

namespace Switch.Control.Compiling;

/// <summary>Compiles every switch of a network, the sites in parallel.</summary>
internal static class NetworkCompiler
{
    private const int DefaultMtu = 1500;

    public static Compilation Compile(KeyedNetwork network, IProgress<double>? progress)
    {
        Site[] sites = Site.All(network.Graph);
        RequireSize(network.Topology, sites);
        var bySwitch = new SortedList<int, Site>(sites.ToDictionary(site => site.Switch));
        var edges = new EdgeConfig?[network.Graph.Switches.Count];
        var failures = new InvalidInputException?[sites.Length];
        int[] longest = new int[sites.Length];
        int done = 0;
        var options = new ParallelOptions { MaxDegreeOfParallelism = Environment.ProcessorCount };
        Parallel.For(0, sites.Length, options, CompileSite);

        InvalidInputException? firstFailure = Array.Find(failures, failure => failure is not null);
        if (firstFailure is not null)
            throw firstFailure;

        int mtu = CoreMtu(network.Topology, longest.DefaultIfEmpty().Max());
        return new Compilation(mtu, [.. edges.Select((edge, node) => Finish(network, node, edge, mtu))]);

        void CompileSite(int i, ParallelLoopState loop)
        {
            try
            {
                var compiler = new EdgeCompiler(network, bySwitch, sites[i]);
                edges[sites[i].Switch] = compiler.Compile();
                longest[i] = compiler.LongestRoute;
                int doneNow = Interlocked.Increment(ref done);
                progress?.Report((double)doneNow / sites.Length);
            }
            catch (InvalidInputException error)
            {
                // Break finishes the earlier sites, so the error that is reported is always the same one.
                failures[i] = error;
                loop.Break();
            }
        }
    }

    /// <summary>2^ε × rows × columns bits, in bytes.</summary>
    public static long StorageBytes(FilterBank bank)
    {
        long bits = ((long)bank.Rows * bank.Columns) << bank.Epsilon;
        return (bits + 7) / 8;
    }

    private static void RequireSize(Topology topology, Site[] sites)
    {
        // For each path, a site holds a route to each port of each peer, and one from each of its own.
        long paths = (topology.MaxPaths ?? EdgeCompiler.DefaultPaths) + 1;
        int accessPorts = sites.Sum(site => site.Ports.Length);
        long unicastRoutes = 2 * paths * (sites.Length - 1) * accessPorts;
        long members = topology.Groups.Sum(group => (long)group.Members.Count);
        long routes = unicastRoutes + (sites.Length * members);
        if (routes > TopologyLimits.EdgeRoutes)
        {
            throw new InvalidInputException(
                $"the edges could need {routes} routes, more than the limit of {TopologyLimits.EdgeRoutes}; "
                    + "lower \"maxPaths\", or make hosts native"
            );
        }
    }

    // The outer Ethernet header does not count towards an MTU, but the inner one and its two tags do.
    private static int CoreMtu(Topology topology, int longestRoute)
    {
        int hostMtu = topology.Mtu ?? DefaultMtu;
        if (longestRoute == 0)
            return hostMtu;

        int overhead = FrameBuilder.Overhead(topology.Carrier ?? Carrier.Ethernet, longestRoute);
        return hostMtu + overhead + (2 * Ethernet.TagLength);
    }

    private static CompiledSwitch Finish(KeyedNetwork network, int node, EdgeConfig? edge, int mtu)
    {
        SwitchConfig core = network.Core(node, network.Topology.BankEpochs.OrderBy(epoch => epoch.Epoch));
        PortConfig[] ports = [.. core.Ports];
        foreach (int id in network.Graph.Trunks[node])
            ports[id] = ports[id] with { Mtu = mtu };

        long storageBytes = core.Banks.Count * StorageBytes(network[node].Bank);
        return new CompiledSwitch(core with { Ports = [.. ports], Edge = edge }, storageBytes);
    }
}
