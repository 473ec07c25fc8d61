using Switch.Control.Graphs;
using Switch.Control.Paths;
using Switch.Control.Solving;
using Switch.Dataplane.Configuration;
using Switch.Dataplane.Input;
using Switch.Wire;

namespace Switch.Control.Labels;

/// <summary>Turns one request into paths or a tree, and those into labels.</summary>
internal sealed class LabelPlanner
{
    private readonly KeyedNetwork _network;
    private readonly SwitchGraph _graph;
    private readonly LabelRequest _request;
    private readonly Attachment _from;
    private readonly bool[]? _avoided;
    private readonly ShortestPaths _paths;

    public LabelPlanner(KeyedNetwork network, LabelRequest request)
    {
        (_network, _graph, _request) = (network, network.Graph, request);
        _from = _graph.Host(request.From);
        _avoided = request.Avoid.Count == 0 ? null : Avoidance.Links(_graph, request.Avoid);
        _paths = _avoided is null ? network.PathsFrom(_from.Switch) : new ShortestPaths(_graph, _from.Switch, _avoided);
    }

    public Label[] Plan()
    {
        Attachment[] receivers = Receivers();
        LabelKind kind = _request.Kind ?? (receivers.Length == 1 ? LabelKind.Unicast : LabelKind.Tree);
        RequireSense(kind, receivers.Length);
        Attachment to = receivers[0];
        if (_request.Paths > 1)
        {
            return kind == LabelKind.Unicast
                ? [.. Alternatives(to, preferDisjoint: false).Select(path => Unicast(path, to))]
                : [Multipath(to)];
        }
        if (kind != LabelKind.Unicast)
        {
            return
            [
                .. BitmapRoutes
                    .SolveTree(_network, Tree(receivers), kind, Effort.Shortest)
                    .Select(route => Bitmap(route, kind)),
            ];
        }
        return
        [
            Unicast(
                _request.Via.Count == 0
                    ? _paths.First(to.Switch)
                    : Waypoints.Walk(_graph, _from, to, _request.Via, _avoided),
                to
            ),
        ];
    }

    private void RequireSense(LabelKind kind, int receivers)
    {
        string? error = (_request.Paths, kind, receivers) switch
        {
            _ when kind is < LabelKind.Unicast or > LabelKind.Tree => $"a label's kind is {Keyword.List<LabelKind>()}",
            (< 1 or > EdgeValidator.MaxPaths, _, _) =>
                $"the number of paths must be between 1 and {EdgeValidator.MaxPaths}",
            (_, LabelKind.Unicast, > 1) => $"a unicast label has one receiver, not {receivers}",
            (> 1, _, > 1) => $"several paths lead to one receiver, not {receivers}",
            (> 1, LabelKind.Tree, _) =>
                "a tree accepts a frame on one port only, so its paths cannot rejoin; use the kind multicast",
            (> 1, _, _) when _request.Via.Count > 0 => "ask for waypoints or for several paths, not both",
            _ => null,
        };
        if (error is not null)
            throw new InvalidInputException(error);
    }

    private Attachment[] Receivers()
    {
        if (IsAvoided(_from))
        {
            throw new InvalidInputException(
                $"the link of the sender {ErrorList.Quote(_from.Host)} is among those to avoid"
            );
        }
        Attachment[] receivers = _request.To switch
        {
            ["all"] when _graph.FindHost("all") is null =>
            [
                .. _graph.Hosts.Where(host => host.Host != _from.Host && CanReach(host)),
            ],
            [string only] => [_graph.Host(only)],
            _ => [.. _request.To.Select(_graph.Host).Distinct()],
        };
        if (receivers.Length == 0)
            throw new InvalidInputException($"there is no host for {ErrorList.Quote(_from.Host)} to reach");
        foreach (Attachment receiver in receivers)
        {
            if (ReferenceEquals(receiver, _from))
            {
                throw new InvalidInputException(
                    $"{ErrorList.Quote(_from.Host)} is the sender, and no frame goes back out of the port that it came in on"
                );
            }
            if (!CanReach(receiver))
                throw NoPath(receiver, _avoided is null ? "" : " that keeps off what is to be avoided");
        }

        return receivers;
    }

    private bool IsAvoided(Attachment host) => _avoided?[_graph.Ports[host.Switch][host.Port].Link] == true;

    private bool CanReach(Attachment host) => _paths.Reaches(host.Switch) && !IsAvoided(host);

    private InvalidInputException NoPath(Attachment to, string condition) =>
        new($"there is no path from {ErrorList.Quote(_from.Host)} to {ErrorList.Quote(to.Host)}{condition}");

    private List<Hop[]> Alternatives(Attachment to, bool preferDisjoint)
    {
        List<Hop[]> disjoint = DisjointPaths.Find(_graph, _from.Switch, to.Switch, _request.Paths, _avoided);
        List<Hop[]> equal = _paths.EqualCost(to.Switch, _request.Paths);
        return _request.Disjoint || disjoint.Count > equal.Count || (preferDisjoint && disjoint.Count == equal.Count)
            ? disjoint
            : equal;
    }

    private List<Fork> Tree(Attachment[] receivers)
    {
        if (_request.Via.Count == 0)
            return Fork.Tree(_graph, _from.Switch, [_from.Port], _paths.ParentPort, receivers);

        Hop[] trunk = Waypoints.Trunk(_graph, _from.Switch, _request.Via, _avoided);
        Dictionary<int, int> entries = trunk.ToDictionary(hop => hop.Switch, hop => hop.In);
        var crown = new ShortestPaths(
            _graph,
            trunk[^1].Switch,
            Waypoints.Without(_graph, _avoided, trunk[..^1].Select(hop => hop.Switch))
        );
        const string Condition = " that passes the waypoints, and each switch once";
        if (
            receivers.FirstOrDefault(host => !crown.Reaches(host.Switch) && !entries.ContainsKey(host.Switch)) is
            { } stranded
        )
        {
            throw NoPath(stranded, Condition);
        }
        if (!receivers.Any(host => crown.Reaches(host.Switch)))
            throw NoPath(receivers[0], Condition);
        return Fork.Tree(
            _graph,
            _from.Switch,
            [_from.Port],
            node => entries.GetValueOrDefault(node, crown.ParentPort(node)),
            receivers
        );
    }

    private Label Unicast(Hop[] path, Attachment to)
    {
        byte[] route = UnicastRoutes.Solve(_network, Hop.Close(path, _from.Port, to.Port), out _);
        return new Label(
            Header(LabelKind.Unicast, 0, route),
            Array.ConvertAll(path, hop => _graph.Switches[hop.Switch]),
            [to.Host],
            1
        );
    }

    private Label Multipath(Attachment to)
    {
        List<Fork> forks = Fork.Union(
            Alternatives(to, preferDisjoint: true).Select(path => Hop.Close(path, _from.Port, to.Port))
        );
        BitmapRoute route = BitmapRoutes.Solve(_network, forks, LabelKind.Multicast, Effort.Shortest)
            ?? throw RouteLimit.Exceeded(_network, _from.Switch, to.Switch);
        return Bitmap(route, LabelKind.Multicast);
    }

    private Label Bitmap(BitmapRoute route, LabelKind kind)
    {
        (int depth, long copies) = Fork.Measure(_graph, route.Forks);
        if (kind == LabelKind.Multicast && depth >= byte.MaxValue)
        {
            throw new InvalidInputException(
                $"a branch has {depth} switches, but a hop count covers {byte.MaxValue - 1}; use the kind tree"
            );
        }
        return new Label(
            Header(kind, kind == LabelKind.Multicast ? (byte)(depth + 1) : (byte)0, route.Route),
            [.. route.Forks.Select(fork => _graph.Switches[fork.Switch])],
            [.. route.Forks.SelectMany(fork => BitmapRoutes.Receivers(_graph, fork)).Select(host => host.Host)],
            (int)copies
        );
    }

    private byte[] Header(LabelKind kind, byte hops, byte[] route)
    {
        byte[] header = new byte[XsrHeader.FixedLength + route.Length];
        XsrHeader.Write(header, kind, _network.Epoch, _request.Next, hops, route);
        return header;
    }
}
