using System.Buffers.Binary;
using Switch.Dataplane.Configuration;
using Switch.Dataplane.Decision;
using Switch.Dataplane.Probing;
using Switch.Wire;

namespace Switch.Dataplane.Edge;

/// <summary>A switch's edge: its routes, and what it has learnt. All of the switch's threads share it.</summary>
internal sealed class EdgeRoutes
{
    private const int DefaultMaxHosts = 16384;
    private const int DefaultAgeSeconds = 300;

    private readonly Dictionary<int, string> _interfaces;
    private readonly Dictionary<int, Peer> _peers;
    private readonly Dictionary<(int, SitePort), EdgePath> _pins;
    private readonly Dictionary<UInt128, GroupConfig> _groups;

    public EdgeRoutes(Forwarder forwarder, EdgeRoutes? previous)
    {
        SwitchConfig config = forwarder.Config;
        Config = config.Edge ?? new EdgeConfig(0) { Epoch = config.Banks[0].Epoch };
        Site = Config.Site;
        Epoch = Config.Epoch ?? 0;
        Carrier = Config.Carrier ?? Carrier.Ethernet;
        AccessPorts = config.AccessPorts();
        _interfaces = config.Ports.ToDictionary(port => port.Id, port => port.Interface);
        Peers = [.. Config.Peers.Select(peer => new Peer(peer, AccessPorts[0]))];
        _peers = Peers.ToDictionary(peer => peer.Config.Site);
        _pins = Config.Pins.ToDictionary(pin => (pin.Port, pin.To), pin => new EdgePath(_peers[pin.To.Site], new PathConfig([pin.Route]), pin.Port));
        _groups = Config.Groups.ToDictionary(group => GroupKey(group.Address.GetAddressBytes()));
        (byte[] header, byte[] route, int[] egress) = (new byte[XsrHeader.MaxLength], new byte[XsrHeader.MaxRouteLength], new int[1]);
        foreach (EdgePath path in Paths)
            path.FirstPort = forwarder.Decide(XsrHeader.Write(header, LabelKind.Unicast, Epoch, NextProtocol.None, hops: 0, path.Route(0, 0, route)), path.ProbePort, egress).Count == 1 ? egress[0] : -1;
        Overhead = FrameBuilder.Overhead(Carrier, Config.Peers.SelectMany(peer => peer.Paths).Select(path => path.To[0].Length).DefaultIfEmpty().Max());

        // What was learnt holds only while each site and port number still names the same place.
        (int capacity, int age) = (Config.MaxHosts ?? DefaultMaxHosts, Config.AgeSeconds ?? DefaultAgeSeconds);
        bool samePlaces = previous?.Site == Site
            && AccessPorts.All(id => previous._interfaces.GetValueOrDefault(id, _interfaces[id]) == _interfaces[id])
            && Peers.All(peer => previous.PeerAt(peer.Config.Site) is not { } old || Agree(old.Config, peer.Config));
        Hosts = samePlaces && previous!.Hosts.Capacity == capacity && previous.Hosts.AgeSeconds == age ? previous.Hosts : new HostTable(capacity, age);
        if (samePlaces)
            Inherit(previous!);
        Monitor = new PathMonitor(Peers, Config.Protect ?? true, previous?.Monitor);
    }

    public EdgeConfig Config { get; }

    public int Site { get; }

    public int Epoch { get; }

    public Carrier Carrier { get; }

    /// <summary>In rising order.</summary>
    public int[] AccessPorts { get; }

    public Peer[] Peers { get; }

    /// <summary>The compiled paths and the pins.</summary>
    public IEnumerable<EdgePath> Paths => Peers.SelectMany(peer => peer.Paths).Concat(_pins.Values);

    /// <summary>The most that wrapping adds to a unicast frame.</summary>
    public int Overhead { get; }

    public HostTable Hosts { get; }

    public FollowedLabels Followed { get; } = new();

    public PathMonitor Monitor { get; }

    public Peer? PeerAt(int site) => _peers.TryGetValue(site, out Peer? peer) ? peer : null;

    public EdgePath? Pin(int port, SitePort far) => _pins.Count > 0 && _pins.TryGetValue((port, far), out EdgePath? pin) ? pin : null;

    /// <summary>The path that replaces the peer's between two ports: a pin of our own, or else one of the peer's to follow back.</summary>
    public EdgePath? Chosen(int port, SitePort far, long now, out bool own)
    {
        EdgePath? pin = Pin(port, far);
        own = pin is not null;
        return pin ?? Followed.Find(port, far, Epoch, now);
    }

    /// <summary>The declared group that a frame is addressed to. Several share each MAC address, so the IP address decides.</summary>
    public GroupConfig? GroupOf(ReadOnlySpan<byte> frame)
    {
        if (_groups.Count == 0 || !IpPacket.TryFind(frame, out IpPacket ip))
            return null;
        ReadOnlySpan<byte> addresses = ip.Addresses(frame);
        return _groups.TryGetValue(GroupKey(addresses[(addresses.Length / 2)..]), out GroupConfig? group) ? group : null;
    }

    private static UInt128 GroupKey(ReadOnlySpan<byte> address) =>
        address.Length == 4 ? BinaryPrimitives.ReadUInt32BigEndian(address) : BinaryPrimitives.ReadUInt128BigEndian(address);

    private static bool Agree(PeerConfig old, PeerConfig next) =>
        old.Name == next.Name
        && old.Ports.Zip(old.Hosts ?? []).All(host => next.Ports.Zip(next.Hosts ?? []).All(other => other.First != host.First || other.Second == host.Second));

    // A path is taken to be the one that stood in its place. If it is not, probes soon say so.
    private void Inherit(EdgeRoutes previous)
    {
        // The same epoch with other routes means other banks or ports, and then an old label leads anywhere.
        if (Peers.All(peer => previous.PeerAt(peer.Config.Site) is not { } old || old.Config.Paths[0].To[0].SequenceEqual(peer.Config.Paths[0].To[0])))
            Followed.Inherit(previous.Followed, this);
        IEnumerable<(EdgePath, EdgePath?)> paths = Peers
            .Where(peer => peer.Paths.Length > 1)
            .SelectMany(peer => peer.Paths.Select((path, i) => (path, previous.PeerAt(peer.Config.Site)?.Paths.ElementAtOrDefault(i))))
            .Concat(_pins.Select(pin => (pin.Value, previous._pins.GetValueOrDefault(pin.Key))));
        foreach ((EdgePath path, EdgePath? old) in paths)
            (path.Health.IsDead, path.Health.HasAnswered) = (Config.Protect != false && old is { Health.IsDead: true }, old is { Health.HasAnswered: true });
    }
}
