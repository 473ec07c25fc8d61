using Switch.Control.Graphs;
using Switch.Dataplane.Configuration;
using Switch.Dataplane.Input;

namespace Switch.Control.Topologies;

/// <summary>Resolves a topology's nodes and links into a <see cref="SwitchGraph"/>. A link with an error is reported and left out.</summary>
internal sealed class SwitchGraphBuilder
{
    private readonly Topology _topology;
    private readonly ErrorList _errors;

    // Switches are numbered first, then hosts.
    private readonly Dictionary<string, int> _nodes = [];
    private readonly Dictionary<(int Node, string Interface), int> _interfaces = [];
    private readonly string[] _names;
    private readonly int[] _degrees;
    private readonly List<GraphPort>[] _ports;
    private int _suggestionsLeft = 20;

    private SwitchGraphBuilder(Topology topology, ErrorList errors)
    {
        (_topology, _errors) = (topology, errors);
        _names = [.. topology.Switches, .. topology.Hosts.Select(host => host.Name)];
        _degrees = new int[_names.Length];
        _ports = [.. topology.Switches.Select(_ => new List<GraphPort>())];
    }

    public static SwitchGraph Build(Topology topology, ErrorList errors) =>
        new SwitchGraphBuilder(topology, errors).Build();

    private SwitchGraph Build()
    {
        if (_ports.Length == 0)
            _errors.Add("switches", "a topology needs at least one switch");
        for (int node = 0; node < _names.Length; node++)
            AddNode(node);

        // Every stated interface is known before any is named, so that none is taken twice.
        (End? A, End? B)[] ends =
        [
            .. _topology.Links.Select((link, i) => (Resolve(link.A, i, 0), Resolve(link.B, i, 1))),
        ];
        for (int i = 0; i < ends.Length; i++)
        {
            ValidateMetrics(i);
            if (ends[i] is ({ } a, { } b))
                AddLink(i, a, b);
        }

        // A switch whose only link has an error is not reported as well.
        bool allResolved = ends.All(link => link is ({ } a, { } b) && a.Node != b.Node);
        for (int node = 0; node < _ports.Length; node++)
        {
            TopologyLimits.Require($"switches[{node}]", _ports[node].Count, TopologyLimits.Ports, "ports", _errors);
            if (_ports[node].Count == 0 && allResolved && _nodes[_names[node]] == node)
            {
                _errors.Add(
                    $"switches[{node}]",
                    $"{ErrorList.Quote(_names[node])} has no link, and a switch needs at least one port"
                );
            }
        }

        return new SwitchGraph(_topology, [.. _ports.Select(ports => ports.ToArray())]);
    }

    private bool IsSwitch(int node) => node < _ports.Length;

    private string PlaceOf(int node) => IsSwitch(node) ? $"switches[{node}]" : $"hosts[{node - _ports.Length}]";

    private void AddNode(int node)
    {
        string name = _names[node],
            place = $"{PlaceOf(node)}.name";
        SwitchValidator.ValidateName(place, name, _errors);
        if (IsSwitch(node) && name.AsSpan().ContainsAny('/', '\\'))
            _errors.Add(place, $"{ErrorList.Quote(name)} also names the switch's file, so it cannot hold a slash");
        if (!_nodes.TryAdd(name, node))
            _errors.Add(place, $"{ErrorList.Quote(name)} is already the name of {PlaceOf(_nodes[name])}");
    }

    private End? Resolve(string endpoint, int link, int side)
    {
        if (_nodes.TryGetValue(endpoint, out int node))
            return new End(node, null);
        string place = $"links[{link}].endpoints[{side}]";
        int colon = endpoint.LastIndexOf(':');
        string name = colon < 0 ? endpoint : endpoint[..colon].TrimEnd();
        if (!_nodes.TryGetValue(name, out node))
        {
            _errors.Add(
                place,
                $"there is no switch or host {ErrorList.Quote(name)}{(_suggestionsLeft-- > 0 ? Spelling.Suggest(name, _names) : "")}"
            );
            return null;
        }

        string device = endpoint[(colon + 1)..].TrimStart();
        SwitchValidator.ValidateInterface(place, device, _errors);
        if (!_interfaces.TryAdd((node, device), link))
            _errors.Add(place, $"{ErrorList.Quote(endpoint)} is already used by links[{_interfaces[(node, device)]}]");
        return new End(node, device);
    }

    private void ValidateMetrics(int link)
    {
        if (
            _topology.Links[link].Cost
            is { } cost
                and not (>= TopologyLimits.LeastCost and <= TopologyLimits.GreatestCost)
        )
        {
            _errors.Add(
                $"links[{link}].cost",
                $"{cost} is not between {TopologyLimits.LeastCost} and {TopologyLimits.GreatestCost}"
            );
        }
        if (_topology.Links[link].Weight is { } weight)
            _errors.RequireRange($"links[{link}].weight", weight, 1, EdgeValidator.MaxWeight);
    }

    private void AddLink(int link, End a, End b)
    {
        if (a.Node > b.Node)
            (a, b) = (b, a);
        if (a.Node == b.Node || !IsSwitch(a.Node))
        {
            _errors.Add(
                $"links[{link}].endpoints",
                a.Node == b.Node
                    ? $"both ends are on {ErrorList.Quote(_names[a.Node])}"
                    : "both ends are hosts; one must be a switch"
            );
            return;
        }

        double stated = _topology.Links[link].Cost ?? 1;
        long cost = Math.Max(
            1,
            (long)Math.Round(Math.Min(stated, TopologyLimits.GreatestCost) / TopologyLimits.LeastCost)
        );
        (int near, string nearName, string farName) = (
            _ports[a.Node].Count,
            InterfaceOf(a, link),
            InterfaceOf(b, link)
        );
        if (IsSwitch(b.Node))
        {
            _ports[a.Node].Add(new GraphPort(nearName, link, cost, b.Node, _ports[b.Node].Count, null));
            _ports[b.Node].Add(new GraphPort(farName, link, cost, a.Node, near, null));
        }
        else
        {
            var host = new Attachment(
                _names[b.Node],
                farName,
                _topology.Hosts[b.Node - _ports.Length].Native,
                a.Node,
                near
            );
            _ports[a.Node].Add(new GraphPort(nearName, link, cost, -1, -1, host));
        }
    }

    private string InterfaceOf(End end, int link)
    {
        int number = _degrees[end.Node]++;
        string? name = end.Interface;
        while (name is null)
        {
            string candidate = InterfaceNames.For(_names[end.Node], end.Node, IsSwitch(end.Node), number++);
            name = _interfaces.TryAdd((end.Node, candidate), link) ? candidate : null;
        }

        return name;
    }

    private readonly record struct End(int Node, string? Interface);
}
