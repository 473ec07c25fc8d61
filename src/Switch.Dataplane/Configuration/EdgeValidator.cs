using System.Net;
using System.Net.Sockets;
using System.Numerics;
using Switch.Dataplane.Input;
using Switch.Wire;

namespace Switch.Dataplane.Configuration;

/// <summary>The rules of a switch file's <c>edge</c> key.</summary>
internal sealed class EdgeValidator
{
    public const int MaxPaths = 64;
    public const int MaxWeight = 1000;

    private readonly ErrorList _errors;
    private readonly int[] _access;
    private readonly HashSet<SitePort> _known;

    private EdgeValidator(int site, int[] access, ErrorList errors) =>
        (_access, _errors, _known) = (access, errors, [.. access.Select(port => new SitePort(site, port))]);

    public static void Validate(SwitchConfig config, ErrorList errors)
    {
        // Nearly every rule here depends on which ports are access ports.
        if (
            config.Edge is not { } edge
            || errors.Covers("ports")
            || Enumerable.Range(0, config.Ports.Count).Any(i => errors.Covers($"ports[{i}].role"))
        )
        {
            return;
        }
        int[] access = config.AccessPorts();
        if (access.Length == 0)
        {
            errors.Add("edge", "no port has the role \"access\"");
            return;
        }

        errors.RequireRange("edge.site", edge.Site, 0, ushort.MaxValue);
        errors.RequireRange("edge.maxHosts", edge.MaxHosts, 8, 1 << 22);
        errors.RequireRange("edge.ageSeconds", edge.AgeSeconds, 1, 1_000_000);
        if (config.Banks.All(bank => bank.Epoch != (edge.Epoch ?? 0)))
            errors.Add("edge.epoch", $"no bank has epoch {edge.Epoch ?? 0}");

        var validator = new EdgeValidator(edge.Site, access, errors);
        validator.ValidatePeers(edge);
        validator.ValidateTrees("edge.flood", edge.Flood);
        validator.ValidateGroups(edge.Groups);
        validator.ValidatePins(edge);
    }

    public static void ValidateGroupAddress(string place, IPAddress address, ErrorList errors)
    {
        if (
            address.AddressFamily == AddressFamily.InterNetwork
                ? address.GetAddressBytes()[0] >> 4 != 0xE
                : !address.IsIPv6Multicast
        )
        {
            errors.Add(place, $"{address} is not a multicast address");
        }
        else if (address.AddressFamily == AddressFamily.InterNetworkV6 && address.ScopeId != 0)
        {
            errors.Add(place, "a group's address cannot name an interface; leave out the % and what follows it");
        }
    }

    private void ValidatePeers(EdgeConfig edge)
    {
        HashSet<int> sites = [edge.Site];
        foreach ((int i, PeerConfig peer) in edge.Peers.Index())
        {
            string place = $"edge.peers[{i}]";
            _errors.RequireRange($"{place}.site", peer.Site, 0, ushort.MaxValue);
            if (!sites.Add(peer.Site))
                _errors.Add($"{place}.site", $"site {peer.Site} is already used");
            if (
                peer.Ports.Count == 0
                || !peer.Ports.All(port =>
                    port is >= 0 and <= SwitchConfig.MaxPortId && _known.Add(new SitePort(peer.Site, port))
                )
            )
            {
                _errors.Add(
                    $"{place}.ports",
                    $"expected one or more different port ids, from 0 to {SwitchConfig.MaxPortId}"
                );
            }
            if (peer.Hosts is { } hosts && hosts.Count != peer.Ports.Count)
                _errors.Add($"{place}.hosts", $"names {hosts.Count} hosts for {peer.Ports.Count} ports");
            foreach (string name in (peer.Hosts ?? []).Append(peer.Name).OfType<string>())
                SwitchValidator.ValidateName(place, name, _errors);
            foreach ((int j, PathConfig path) in peer.Paths.Index())
                ValidatePath($"{place}.paths[{j}]", path, peer.Ports.Count);
            if (peer.Paths.Count > MaxPaths || peer.Paths.All(path => path.Weight == 0))
                _errors.Add($"{place}.paths", $"expected 1 to {MaxPaths} paths, not all of them backups");
        }
    }

    private void ValidatePath(string place, PathConfig path, int farPorts)
    {
        _errors.RequireRange($"{place}.weight", path.Weight, 0, MaxWeight);
        if (path.To.Count != farPorts)
            _errors.Add($"{place}.to", $"has {path.To.Count} routes for the peer's {farPorts} ports");
        if ((path.From?.Count ?? 1) != _access.Length)
            _errors.Add($"{place}.from", $"needs one entry for each of the {_access.Length} access ports");
        ValidateRoutes(place, [.. path.To, .. path.From ?? []]);
    }

    private void ValidateTrees(string place, IReadOnlyList<TreeConfig> trees)
    {
        int bits = 32 - BitOperations.LeadingZeroCount((uint)_access.Max(port => port ^ _access[0]));
        foreach ((int i, TreeConfig tree) in trees.Index())
        {
            if ((tree.Ingress?.Count ?? 0) < bits)
            {
                _errors.Add(
                    $"{place}[{i}].ingress",
                    $"needs {bits} entries, one for each bit in which the access ports' ids differ"
                );
            }
            ValidateRoutes($"{place}[{i}]", [tree.Route, .. tree.Ingress ?? []]);
        }
    }

    private void ValidateGroups(IReadOnlyList<GroupConfig> groups)
    {
        var addresses = new HashSet<IPAddress>();
        foreach ((int i, GroupConfig group) in groups.Index())
        {
            string place = $"edge.groups[{i}]";
            ValidateGroupAddress($"{place}.address", group.Address, _errors);
            if (!addresses.Add(group.Address))
                _errors.Add($"{place}.address", $"another group has the address {group.Address}");
            var members = new HashSet<SitePort>();
            foreach ((int j, SitePort member) in group.Members.Index())
            {
                RequireKnown($"{place}.members[{j}]", member);
                if (!members.Add(member))
                    _errors.Add($"{place}.members[{j}]", "this member is listed twice");
            }

            ValidateTrees($"{place}.trees", group.Trees);
        }
    }

    private void ValidatePins(EdgeConfig edge)
    {
        var pairs = new HashSet<(int, SitePort)>();
        foreach ((int i, PinConfig pin) in edge.Pins.Index())
        {
            string place = $"edge.pins[{i}]";
            RequireKnown($"{place}.port", new SitePort(edge.Site, pin.Port));
            RequireKnown($"{place}.to", pin.To);
            if (pin.To.Site == edge.Site)
                _errors.Add($"{place}.to", "a pin leads to another site");
            ValidateRoutes($"{place}.route", [pin.Route]);
            if (!pairs.Add((pin.Port, pin.To)))
                _errors.Add(place, "another pin joins the same two ports");
        }
    }

    private void RequireKnown(string place, SitePort port)
    {
        if (!_known.Contains(port))
            _errors.Add(place, $"site {port.Site} has no access port {port.Port}");
    }

    private void ValidateRoutes(string place, byte[][] routes)
    {
        if (routes.Any(route => route.Length is 0 or > XsrHeader.MaxRouteLength || route.Length != routes[0].Length))
            _errors.Add(place, $"its routes must all have one length, of 1 to {XsrHeader.MaxRouteLength} bytes");
    }
}
