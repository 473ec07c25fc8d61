using Switch.Control.Graphs;
using Switch.Control.Paths;
using Switch.Control.Solving;
using Switch.Control.Topologies;
using Switch.Dataplane.Configuration;
using Switch.Wire;

namespace Switch.Control.Compiling;

/// <summary>Solves the routes of one site: paths to its peers, trees and pins.</summary>
/// <param name="sites">Every site, by the number of its switch.</param>
internal sealed class EdgeCompiler(KeyedNetwork network, SortedList<int, Site> sites, Site site)
{
    public const int DefaultPaths = 8;

    private readonly SwitchGraph _graph = network.Graph;
    private readonly Topology _topology = network.Topology;
    private readonly ShortestPaths _paths = new(network.Graph, site.Switch);

    /// <summary>
    /// A length that no route exceeds. It allows each the one extra byte that other banks might need,
    /// so that a change of keys does not change the MTU.
    /// </summary>
    public int LongestRoute { get; private set; }

    public EdgeConfig Compile()
    {
        Site[] reachable = [.. sites.Values.Where(other => _paths.Reaches(other.Switch))];
        BackupSearch? backups = _topology.Protect == false ? null : new BackupSearch(_graph, _paths);
        return new EdgeConfig(site.Number)
        {
            Carrier = _topology.Carrier,
            Epoch = network.Epoch == 0 ? null : network.Epoch,
            MaxHosts = _topology.MaxHosts,
            AgeSeconds = _topology.AgeSeconds,
            Protect = _topology.Protect,
            Peers = [.. reachable.Where(other => other.Number != site.Number).Select(peer => Peer(peer, backups))],
            Flood = Trees(reachable.SelectMany(other => other.Hosts)),
            Groups = [.. _topology.Groups.Select(Group)],
            Pins = [.. _topology.Pins.Where(pin => _graph.Host(pin.From).Switch == site.Switch).Select(Pin)],
        };
    }

    private PeerConfig Peer(Site peer, BackupSearch? backups)
    {
        List<Hop[]> paths = _paths.EqualCost(peer.Switch, _topology.MaxPaths ?? DefaultPaths);
        Hop[]? backup = backups?.Find(paths);
        List<PathConfig> solved = [];
        foreach (Hop[] path in paths)
        {
            if (Path(path, peer, Weight(path)) is { } config)
                solved.Add(config);
            else if (solved.Count == 0)
                throw RouteLimit.Exceeded(network, site.Switch, peer.Switch);
        }

        if (backup is not null && Path(backup, peer, weight: 0) is { } spare)
            solved.Add(spare);
        return new PeerConfig(peer.Number, peer.Ports, solved.ToArray())
        {
            Name = _graph.Switches[peer.Switch],
            Hosts = peer.HostNames,
        };
    }

    // Null for a path that is too long for a route. Only the first path is indispensable.
    private PathConfig? Path(Hop[] path, Site peer, int? weight)
    {
        if (UnicastRoutes.SolveAll(network, path, site.Ports, peer.Ports, out int nominal) is not var (from, to))
            return null;
        Note(to[0], nominal);
        return new PathConfig(to) { From = from.Length == 1 ? null : from, Weight = weight };
    }

    private int? Weight(Hop[] path) =>
        path.Skip(1).Min(hop => _topology.Links[_graph.Ports[hop.Switch][hop.In].Link].Weight);

    private GroupConfig Group(TopologyGroup group)
    {
        Attachment[] members = [.. group.Members.Select(_graph.Host).Where(member => _paths.Reaches(member.Switch))];
        return new GroupConfig(group.Address, [.. members.Select(PlaceOf)], Trees(members));
    }

    private TreeConfig[] Trees(IEnumerable<Attachment> receivers)
    {
        // A site's only host is the sender of whatever the site floods.
        List<Fork> tree = Fork.Tree(
            _graph,
            site.Switch,
            site.Ports,
            _paths.ParentPort,
            site.Hosts is [var only] ? receivers.Where(host => host != only) : receivers
        );
        List<BitmapRoute> routes = BitmapRoutes.SolveTree(network, tree, LabelKind.Tree, Effort.Nominal);
        foreach (BitmapRoute route in routes)
            Note(route.Route, route.NominalLength);
        return
        [
            .. routes.Select(route => new TreeConfig(route.Route)
            {
                Ingress = route.Ingress.Length == 0 ? null : route.Ingress,
            }),
        ];
    }

    private PinConfig Pin(TopologyPin pin)
    {
        (Attachment from, Attachment to) = (_graph.Host(pin.From), _graph.Host(pin.To));
        byte[] route = UnicastRoutes.Solve(
            network,
            Waypoints.Walk(_graph, from, to, pin.Via, avoided: null),
            out int nominal
        );
        Note(route, nominal);
        return new PinConfig(from.Port, PlaceOf(to), route);
    }

    private SitePort PlaceOf(Attachment host) => new(sites[host.Switch].Number, host.Port);

    private void Note(byte[] route, int nominalLength) =>
        LongestRoute = Math.Max(
            LongestRoute,
            Math.Max(route.Length, Math.Min(nominalLength + 1, network[site.Switch].Bank.MaxRouteLength))
        );
}
