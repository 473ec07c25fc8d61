using System.Buffers.Binary;
using Switch.Dataplane.Configuration;
using Switch.Dataplane.Decision;
using Switch.Dataplane.Edge;
using Switch.Dataplane.Forwarding;
using Switch.Wire;

namespace Switch.Dataplane.Probing;

/// <summary>
/// Is given the answers to operators' probes, on the forwarding thread. It returns false if nobody waits for one.
/// </summary>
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

    private const byte GroupBit = 0x01;
    private const int Ipv6LengthOffset = 4;
    private const int Ipv6AddressesOffset = 8;

    private long _allowance = AnswerBurst;
    private long _refilledAt;

    public byte[] Name { get; set; } = [];

    public ProbeListener? Listener { get; set; }

    public void Send(EdgePath path, ulong token)
    {
        ReadOnlySpan<byte> route = path.Route(0, 0, stackalloc byte[XsrHeader.MaxRouteLength]);
        Send(pipeline.LaneOf(path.ProbePort)!, pipeline.Snapshot.Edge!.Epoch, hops: 0, route, token);
    }

    /// <summary>Queues a request as if it came from the host on an access port.</summary>
    /// <param name="size">The length to pad the payload to, within the limits of <see cref="ProbeSize"/>.</param>
    /// <returns>Why the decision dropped it, if it did. A port that refuses it only counts that.</returns>
    public DropReason Send(Lane ingress, int epoch, byte hops, ReadOnlySpan<byte> route, ulong token, int? size = null)
    {
        EdgeRoutes edge = pipeline.Snapshot.Edge!;
        int overhead = FrameBuilder.Overhead(edge.Carrier, route.Length);
        Frame frame = pipeline.Built.Take(overhead + (size ?? Probe.FixedLength));
        Span<byte> payload = frame.Bytes[overhead..];
        new Probe { Token = token }.Write(payload);

        Span<byte> scratch = stackalloc byte[XsrHeader.MaxLength];
        XsrHeader header = XsrHeader.Write(scratch, LabelKind.Unicast, epoch, NextProtocol.Probe, hops, route);
        CarrierSettings settings = pipeline.Snapshot.Forwarder.Carriers;
        ulong source = OuterAddress.Of(new SitePort(edge.Site, ingress.Id));

        // The far end's address is its own to name, and a bridge on the way would drop a frame addressed to its source.
        FrameBuilder.Write(frame.Bytes, edge.Carrier, settings, OuterAddress.Tree, source, header, payload);
        return pipeline.Forward(frame, ingress);
    }

    /// <summary>Handles a unicast probe whose hop count ran out.</summary>
    public DropReason Expire(Frame frame, in ParsedFrame parsed, Lane ingress, Span<int> scratch)
    {
        if (!Probe.TryRead(frame.Bytes[parsed.PayloadOffset..], out Probe probe) || probe.Type != ProbeType.Request)
            return DropReason.HopLimit;

        Span<byte> bytes = stackalloc byte[XsrHeader.MaxLength];
        XsrHeader spent = parsed.Header;
        XsrHeader onward = XsrHeader.Write(bytes, spent.Kind, spent.Epoch, NextProtocol.Probe, hops: 0, spent.Route);
        bool hasWayOut = pipeline.Snapshot.Forwarder.Decide(onward, ingress.Id, scratch).Count == 1;
        int egress = hasWayOut ? scratch[0] : Probe.NoPort;
        return Answer(frame, parsed, ingress, egress, probe.Token);
    }

    /// <summary>Handles a unicast probe whose label leads to an access port.</summary>
    public DropReason Arrive(Frame frame, in ParsedFrame parsed, Lane ingress, int egress)
    {
        if (!Probe.TryRead(frame.Bytes[parsed.PayloadOffset..], out Probe probe))
            return DropReason.Malformed;
        if (probe.Type != ProbeType.Request)
            return Take(probe, ingress);
        return Answer(frame, parsed, ingress, egress, probe.Token);
    }

    // The length that the sender padded the payload to, or 0. What a link has added does not count.
    private static int PaddedSize(Frame request, in ParsedFrame parsed)
    {
        int end = request.Length;
        if (parsed.Carrier == Carrier.Ipv6)
            end = Math.Min(end, new IpPacket(parsed.NetworkOffset, 0, 0, IsV6: true).End(request.Bytes));
        int size = end - parsed.PayloadOffset;
        return size >= Probe.ShortestPadded ? size : 0;
    }

    private static ProbeType AnswerType(Lane? egress, int size)
    {
        if (egress is not { IsAccess: true })
            return ProbeType.Expired;
        if (!egress.IsUp)
            return ProbeType.PortDown;
        return size > ProbeSize.LongestFor(egress.Binding.Mtu) ? ProbeType.PortTooSmall : ProbeType.Arrived;
    }

    // Makes a copy of a request's headers into those of its answer.
    private static void TurnAround(Span<byte> answer, in ParsedFrame parsed)
    {
        SwapHalves(answer[..Ethernet.TypeOffset]);
        answer[Ethernet.AddressLength] &= unchecked((byte)~GroupBit); // A source is never a group address.
        answer[parsed.HeaderOffset + XsrHeader.HopsOffset] = AnswerHops;
        if (parsed.Carrier != Carrier.Ipv6)
            return;

        Span<byte> ip = answer[parsed.NetworkOffset..];
        BinaryPrimitives.WriteUInt16BigEndian(ip[Ipv6LengthOffset..], (ushort)(ip.Length - IpPacket.V6HeaderLength));
        SwapHalves(ip[Ipv6AddressesOffset..IpPacket.V6HeaderLength]);
    }

    private static void SwapHalves(Span<byte> pair)
    {
        int half = pair.Length / 2;
        for (int i = 0; i < half; i++)
            (pair[i], pair[half + i]) = (pair[half + i], pair[i]);
    }

    private DropReason Take(in Probe answer, Lane ingress)
    {
        bool isOperators = (answer.Token & OperatorToken) != 0;
        bool awaited = isOperators
            ? Listener?.Invoke(answer) == true
            : pipeline.Snapshot.Edge!.Monitor.Answered(answer.Token, pipeline.Now);
        if (!awaited)
            return DropReason.StrayProbe;
        ingress.Counters.Probes++;
        return DropReason.None;
    }

    private DropReason Answer(Frame request, in ParsedFrame parsed, Lane ingress, int egress, ulong token)
    {
        int size = PaddedSize(request, parsed);
        ProbeType type = AnswerType(pipeline.LaneOf(egress), size);
        var answer = new Probe { Type = type, Ingress = ingress.Id, Egress = egress, Token = token, Name = Name };
        if (ingress.IsAccess)
            return Take(answer, ingress);
        if (!TrySpendAllowance())
            return DropReason.ProbeLimit;

        // As long as the request, since a link may lose long frames in one direction only.
        Frame frame = pipeline.Built.Take(parsed.PayloadOffset + Math.Max(answer.Length, size));
        request.Bytes[..parsed.PayloadOffset].CopyTo(frame.Bytes);
        answer.Write(frame.Bytes[parsed.PayloadOffset..]);
        TurnAround(frame.Bytes, parsed);
        ingress.Counters.Probes++;
        ingress.Enqueue(frame);
        return DropReason.None;
    }

    private bool TrySpendAllowance()
    {
        long elapsed = Math.Clamp(pipeline.Now - _refilledAt, 0, AnswerBurst);
        _allowance = Math.Min(AnswerBurst, _allowance + (AnswersPerMillisecond * elapsed));
        _refilledAt = pipeline.Now;
        if (_allowance == 0)
            return false;
        _allowance--;
        return true;
    }
}
