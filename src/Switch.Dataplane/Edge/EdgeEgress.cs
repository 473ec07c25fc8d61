using System.Buffers.Binary;
using Switch.Dataplane.Configuration;
using Switch.Dataplane.Decision;
using Switch.Dataplane.Frames;
using Switch.Dataplane.Routes;
using Switch.Wire;

namespace Switch.Dataplane.Edge;

/// <summary>What hosts get of an XSR frame, and on which access ports. A frame that is dropped has no ports.</summary>
internal readonly ref struct Delivery(Frame frame, ReadOnlySpan<int> ports)
{
    public Frame Frame { get; } = frame;

    public ReadOnlySpan<int> Ports { get; } = ports;

    public DropReason Drop { get; private init; }

    public static Delivery Dropped(DropReason reason) => new() { Drop = reason };
}

/// <summary>The way out to hosts: unwrap the frame, and learn where its sender lives.</summary>
internal sealed class EdgeEgress(EdgeState edge, FrameArena arena)
{
    private readonly EdgeRoutes _routes = edge.Routes;

    /// <param name="ports">The access ports that the label names. They may be overwritten.</param>
    public Delivery Unwrap(Frame frame, scoped in ParsedFrame parsed, Span<int> ports, long now)
    {
        int end = parsed.PayloadEnd(frame.Bytes);
        return parsed.Next switch
        {
            NextProtocol.Ethernet => UnwrapEthernet(frame, parsed, end, ports, now),
            NextProtocol.Ipv4 or NextProtocol.Ipv6 when end <= parsed.PayloadOffset => Delivery.Dropped(
                DropReason.Malformed
            ),
            NextProtocol.Ipv4 or NextProtocol.Ipv6 => new Delivery(Reframe(frame, parsed, end), ports),
            NextProtocol.Probe => Delivery.Dropped(DropReason.StrayProbe),
            _ => new Delivery(frame, ports),
        };
    }

    private Delivery UnwrapEthernet(Frame frame, scoped in ParsedFrame parsed, int end, Span<int> ports, long now)
    {
        ulong outerDestination = Ethernet.Destination(frame.Bytes);
        bool isFromEdge = OuterAddress.TryRead(Ethernet.Source(frame.Bytes), out SitePort far);
        if (isFromEdge)
            end -= OuterAddress.Padding(outerDestination);
        if (end - parsed.PayloadOffset < Ethernet.HeaderLength)
            return Delivery.Dropped(DropReason.Malformed);

        Frame inner = frame.Slice(parsed.PayloadOffset, end);
        Peer? peer = isFromEdge ? _routes.PeerAt(far.Site) : null;
        if (peer is null)
            return new Delivery(inner, ports);

        ulong sender = Ethernet.Source(inner.Bytes);
        if (sender != 0)
            edge.Hosts.Learn(sender, far, now);
        if ((outerDestination & OuterAddress.WholeSite) != 0)
            return new Delivery(inner, _routes.AccessPorts);

        ulong host = Ethernet.Destination(inner.Bytes);
        if (parsed.Header.Kind == LabelKind.Unicast && !Ethernet.IsGroup(host))
        {
            bool isPinned = (outerDestination & OuterAddress.Pinned) != 0;
            NoteWayBack(parsed.Header, isPinned, peer, far, ports[0], now);
            ports[0] = PresentPortOf(host, now) ?? ports[0];
        }

        return new Delivery(inner, ports);
    }

    // Answers take a pinned label back, for as long as the peer keeps using it.
    private void NoteWayBack(XsrHeader header, bool isPinned, Peer peer, SitePort far, int port, long now)
    {
        if (isPinned)
            edge.Followed.Remember(port, far, peer, header, expires: now + (1000L * edge.Hosts.AgeSeconds), now);
        else
            edge.Followed.Forget(port, far);
    }

    // The peer may not know that the host has moved within this switch.
    private int? PresentPortOf(ulong host, long now)
    {
        bool isHere = edge.Hosts.TryFind(host, now, out SitePort place) && place.Site == _routes.Site;
        return isHere && _routes.IndexOf(place.Port) >= 0 ? place.Port : null;
    }

    // An IP packet leaves behind the outer Ethernet header. It is copied, since core ports may share the frame.
    private Frame Reframe(Frame frame, in ParsedFrame parsed, int end)
    {
        ReadOnlySpan<byte> ethernet = frame.Bytes[..parsed.NetworkOffset];
        ReadOnlySpan<byte> packet = frame.Bytes[parsed.PayloadOffset..end];
        ushort type = parsed.Next == NextProtocol.Ipv4 ? Ethernet.Ipv4 : Ethernet.Ipv6;

        Frame plain = arena.Take(ethernet.Length + packet.Length);
        ethernet.CopyTo(plain.Bytes);
        BinaryPrimitives.WriteUInt16BigEndian(plain.Bytes[(ethernet.Length - sizeof(ushort))..], type);
        packet.CopyTo(plain.Bytes[ethernet.Length..]);
        return plain;
    }
}
