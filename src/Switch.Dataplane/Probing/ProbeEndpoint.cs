using System.Buffers.Binary;
using Switch.Dataplane.Configuration;
using Switch.Dataplane.Decision;
using Switch.Dataplane.Edge;
using Switch.Dataplane.Forwarding;
using Switch.Wire;

namespace Switch.Dataplane.Probing;

/// <summary>Is given the answers to operators' probes, on the forwarding thread. It returns false if nobody waits for one.</summary>
internal delegate bool ProbeListener(in Probe answer);

/// <summary>One pipeline's end of probing: it sends requests, answers them, and takes in answers.</summary>
internal sealed class ProbeEndpoint(Pipeline pipeline)
{
    /// <summary>Set in the token of an operator's probe, and clear in those of <see cref="PathMonitor"/>.</summary>
    public const ulong OperatorToken = 1UL << 63;

    public const int AnswersPerMillisecond = 20;
    public const int AnswerBurst = 1000;

    // An answer retraces its request, so it needs no count; this one stops it if that request began in mid-fabric.
    private const byte AnswerHops = byte.MaxValue;

    private long _allowance = AnswerBurst;
    private long _refilledAt;

    public byte[] Name { get; set; } = [];

    public ProbeListener? Listener { get; set; }

    public void Send(EdgePath path, ulong token) =>
        Send(pipeline.LaneOf(path.ProbePort)!, pipeline.Snapshot.Edge!.Epoch, hops: 0, path.Route(0, 0, stackalloc byte[XsrHeader.MaxRouteLength]), token);

    /// <summary>Sends a request as if it came from the host on an access port. Returns why this switch dropped it, if it did.</summary>
    public DropReason Send(Lane ingress, int epoch, byte hops, ReadOnlySpan<byte> route, ulong token)
    {
        EdgeRoutes edge = pipeline.Snapshot.Edge!;
        Span<byte> payload = stackalloc byte[Probe.FixedLength];
        new Probe { Token = token }.Write(payload);
        XsrHeader header = XsrHeader.Write(stackalloc byte[XsrHeader.MaxLength], LabelKind.Unicast, epoch, NextProtocol.Probe, hops, route);
        Frame frame = pipeline.Built.Take(FrameBuilder.Overhead(edge.Carrier, route.Length) + payload.Length);
        ulong address = OuterAddress.Of(new SitePort(edge.Site, ingress.Id));

        // The far end's address is its own to name, and a bridge on the way would drop a frame addressed to its source.
        FrameBuilder.Write(frame.Bytes, edge.Carrier, pipeline.Snapshot.Forwarder.Carriers, OuterAddress.Tree, address, header, payload);
        return pipeline.Forward(frame, ingress);
    }

    /// <summary>Handles a unicast probe whose hop count ran out.</summary>
    public DropReason Expire(Frame frame, in ParsedFrame parsed, Lane ingress, Span<int> scratch)
    {
        if (!Probe.TryRead(frame.Bytes[parsed.PayloadOffset..], out Probe probe) || probe.Type != ProbeType.Request)
            return DropReason.HopLimit;
        XsrHeader onward = XsrHeader.Write(stackalloc byte[XsrHeader.MaxLength], LabelKind.Unicast, parsed.Header.Epoch, NextProtocol.Probe, hops: 0, parsed.Header.Route);
        int egress = pipeline.Snapshot.Forwarder.Decide(onward, ingress.Id, scratch).Count == 1 ? scratch[0] : Probe.NoPort;
        return Answer(frame, parsed, ingress, egress, probe.Token);
    }

    /// <summary>Handles a unicast probe whose label leads to an access port.</summary>
    public DropReason Arrive(Frame frame, in ParsedFrame parsed, Lane ingress, int egress)
    {
        if (!Probe.TryRead(frame.Bytes[parsed.PayloadOffset..], out Probe probe))
            return DropReason.Malformed;
        return probe.Type == ProbeType.Request ? Answer(frame, parsed, ingress, egress, probe.Token) : Take(probe, ingress);
    }

    private static void Swap(Span<byte> pair)
    {
        int half = pair.Length / 2;
        for (int i = 0; i < half; i++)
            (pair[i], pair[half + i]) = (pair[half + i], pair[i]);
    }

    private DropReason Take(in Probe answer, Lane ingress)
    {
        bool awaited = (answer.Token & OperatorToken) == 0
            ? pipeline.Snapshot.Edge!.Monitor.Answered(answer.Token, pipeline.Now)
            : Listener?.Invoke(answer) == true;
        if (!awaited)
            return DropReason.StrayProbe;
        ingress.Counters.Probes++;
        return DropReason.None;
    }

    private DropReason Answer(Frame request, in ParsedFrame parsed, Lane ingress, int egress, ulong token)
    {
        ProbeType type = pipeline.LaneOf(egress) is not { IsAccess: true } host ? ProbeType.Expired : host.IsUp ? ProbeType.Arrived : ProbeType.PortDown;
        var answer = new Probe { Type = type, Ingress = ingress.Id, Egress = egress, Token = token, Name = Name };
        if (ingress.IsAccess)
            return Take(answer, ingress);

        _allowance = Math.Min(AnswerBurst, _allowance + (AnswersPerMillisecond * Math.Clamp(pipeline.Now - _refilledAt, 0, AnswerBurst)));
        _refilledAt = pipeline.Now;
        if (_allowance == 0)
            return DropReason.ProbeLimit;
        _allowance--;

        Frame frame = pipeline.Built.Take(parsed.PayloadOffset + answer.Length);
        Span<byte> bytes = frame.Bytes;
        request.Bytes[..parsed.PayloadOffset].CopyTo(bytes);
        answer.Write(bytes[parsed.PayloadOffset..]);
        Swap(bytes[..Ethernet.TypeOffset]);
        bytes[Ethernet.AddressLength] &= 0xFE; // A source is never a group address.
        bytes[parsed.HeaderOffset + XsrHeader.HopsOffset] = AnswerHops;
        if (parsed.Carrier == Carrier.Ipv6)
        {
            Span<byte> ip = bytes[parsed.NetworkOffset..];
            BinaryPrimitives.WriteUInt16BigEndian(ip[4..], (ushort)(ip.Length - IpPacket.V6HeaderLength));
            Swap(ip[8..IpPacket.V6HeaderLength]);
        }

        ingress.Counters.Probes++;
        ingress.Enqueue(frame);
        return DropReason.None;
    }
}
