using System.Buffers.Binary;
using Switch.Dataplane.Configuration;
using Switch.Dataplane.Decision;
using Switch.Dataplane.Forwarding;
using Switch.Wire;

namespace Switch.Dataplane.Edge;

/// <summary>The way out to hosts: unwrap the frame, and learn where its sender lives.</summary>
internal sealed class EdgeEgress(Pipeline pipeline)
{
    private EdgeRoutes Edge => pipeline.Snapshot.Edge!;

    /// <param name="ports">The access ports that the label names.</param>
    public DropReason Deliver(Frame frame, in ParsedFrame parsed, Span<int> ports)
    {
        int end = frame.Length;
        if (parsed.Carrier == Carrier.Ipv6)
            end = Math.Min(end, new IpPacket(parsed.NetworkOffset, 0, 0, IsV6: true).End(frame.Bytes));

        switch (parsed.Next)
        {
            case NextProtocol.Ethernet:
                return DeliverEthernet(frame, parsed, end, ports);
            case NextProtocol.Ipv4 or NextProtocol.Ipv6 when end <= parsed.PayloadOffset:
                return DropReason.Malformed;
            case NextProtocol.Ipv4 or NextProtocol.Ipv6:
                Send(Reframe(frame, parsed, end), ports);
                return DropReason.None;
            case NextProtocol.Probe:
                return DropReason.StrayProbe;
            default:
                Send(frame, ports);
                return DropReason.None;
        }
    }

    private DropReason DeliverEthernet(Frame frame, in ParsedFrame parsed, int end, Span<int> ports)
    {
        ulong destination = Ethernet.Destination(frame.Bytes);
        bool fromEdge = OuterAddress.TryRead(Ethernet.Source(frame.Bytes), out SitePort far);
        if (fromEdge)
            end -= OuterAddress.Padding(destination);
        if (end - parsed.PayloadOffset < Ethernet.HeaderLength)
            return DropReason.Malformed;

        Frame inner = frame.Slice(parsed.PayloadOffset, end);
        if (fromEdge && Edge.PeerAt(far.Site) is { } peer)
        {
            if (Ethernet.Source(inner.Bytes) is not 0 and ulong source)
                Edge.Hosts.Learn(source, far, pipeline.Now);
            if ((destination & OuterAddress.WholeSite) != 0)
                ports = Edge.AccessPorts;
            else if (parsed.Header.Kind == LabelKind.Unicast && Ethernet.Destination(inner.Bytes) is var host && !Ethernet.IsGroup(host))
                ports[0] = Converse(parsed.Header, (destination & OuterAddress.Pinned) != 0, peer, far, ports[0], host);
        }

        Send(inner, ports);
        return DropReason.None;
    }

    // Notes how a peer reached this port, and returns the port where the host is now: the peer may not know that it moved.
    private int Converse(XsrHeader header, bool pinned, Peer peer, SitePort far, int port, ulong host)
    {
        if (pinned)
            Edge.Followed.Remember(port, far, peer, header, pipeline.Now + (1000L * Edge.Hosts.AgeSeconds), pipeline.Now);
        else
            Edge.Followed.Forget(port, far);
        return Edge.Hosts.TryFind(host, pipeline.Now, out SitePort place) && place.Site == Edge.Site && pipeline.LaneOf(place.Port) is { IsAccess: true }
            ? place.Port
            : port;
    }

    // An IP packet leaves behind the outer Ethernet header. It is copied, since core ports may share the frame.
    private Frame Reframe(Frame frame, in ParsedFrame parsed, int end)
    {
        Frame plain = pipeline.Built.Take(parsed.NetworkOffset + end - parsed.PayloadOffset);
        frame.Bytes[..parsed.NetworkOffset].CopyTo(plain.Bytes);
        BinaryPrimitives.WriteUInt16BigEndian(plain.Bytes[(parsed.NetworkOffset - 2)..], parsed.Next == NextProtocol.Ipv4 ? Ethernet.Ipv4 : Ethernet.Ipv6);
        frame.Bytes[parsed.PayloadOffset..end].CopyTo(plain.Bytes[parsed.NetworkOffset..]);
        return plain;
    }

    private void Send(Frame frame, ReadOnlySpan<int> ports)
    {
        foreach (int port in ports)
            pipeline.LaneOf(port)!.Enqueue(frame);
    }
}
