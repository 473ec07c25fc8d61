using System.Buffers.Binary;
using Switch.Dataplane.Frames;
using Switch.Wire;

namespace Switch.Dataplane.Segmentation;

/// <summary>
/// Reads from a frame what the kernel has not said of it. Two signs serve. A checksum field that holds the
/// pseudo-header's sum is unfinished, or else finishing it changes nothing. And a frame beyond the MTU came off no
/// wire, so a host or a card has merged it.
/// </summary>
internal static class CardWorkInference
{
    /// <summary>All that is left to do for a frame that has arrived on a port.</summary>
    public static CardWork WorkOf(in Frame frame, PortBinding port)
    {
        CardWork told = frame.CardWork;
        if (told.IsPending)
            return told.IsUnlocated ? Locate(frame.Bytes, told) : told;
        return port.InfersCardWork || IsBeyond(frame.Bytes, port.Mtu) ? Infer(frame.Bytes, port.Mtu) : default;
    }

    /// <summary>
    /// The work of a frame of which nothing is known. A merged frame has its checksums made unfinished.
    /// </summary>
    public static CardWork Infer(Span<byte> frame, int mtu)
    {
        if (!PacketLayers.TryFindOuter(frame, out IpPacket outer) || !outer.Fills(frame))
            return default;
        if (IsBeyond(frame, mtu))
            return InferMerged(frame, outer, mtu);
        if (!IsUnfinished(frame, outer))
            return InferInTunnel(frame, outer);

        // With both checksums unfinished, this is a tunnel's merged frame that happens to be short. Or it is a datagram
        // that holds a captured packet, which must not change. Only the tunnel's header tells them apart.
        bool isShortMerged =
            PacketLayers.IsVxlanOrGeneve(frame, outer)
            && TryFindTcp(frame, outer, out IpPacket tcp)
            && IsUnfinished(frame, tcp);
        return isShortMerged ? InferMerged(frame, outer, mtu) : ChecksumOf(outer);
    }

    /// <summary>
    /// Finds the header that unlocated work means, and makes the checksums unfinished.
    /// If there is no such header, the work stays as it is, and <see cref="Segmenter"/> refuses it.
    /// </summary>
    public static CardWork Locate(Span<byte> frame, CardWork work)
    {
        if (!PacketLayers.TryFindOuter(frame, out IpPacket outer))
            return work;
        if (work.ChecksumOffset == CardWork.TcpChecksumOffset && TryFindTcp(frame, outer, out IpPacket tcp))
            return Segments(frame, outer, tcp, work.SegmentSize);

        bool isUdp = work.ChecksumOffset == CardWork.UdpChecksumOffset && outer.Protocol == IpPacket.Udp;
        return isUdp && HasChecksumField(frame, outer) ? Segments(frame, outer, outer, work.SegmentSize) : work;
    }

    private static bool IsBeyond(ReadOnlySpan<byte> frame, int mtu) =>
        frame.Length > mtu + Ethernet.HeaderLength && frame.Length > LongestWithin(frame, mtu);

    // VLAN tags do not count towards an MTU.
    private static int LongestWithin(ReadOnlySpan<byte> frame, int mtu)
    {
        Ethernet.TryReadType(frame, out _, out int payloadOffset);
        return payloadOffset + mtu;
    }

    // The segment size is lost. TCP does not mind, so its segments fill the MTU. A datagram's bounds cannot be guessed.
    private static CardWork InferMerged(Span<byte> frame, IpPacket outer, int mtu)
    {
        if (TryFindTcp(frame, outer, out IpPacket tcp))
        {
            int headers =
                tcp.Transport + TcpHeader.LengthOf(frame[tcp.Transport..]) - JumboOption.LengthIn(frame, outer);
            int segmentSize = Math.Clamp(LongestWithin(frame, mtu) - headers, 1, ushort.MaxValue);
            return Segments(frame, outer, tcp, segmentSize);
        }

        // Some cards take frames that are a little beyond their MTU. Those have a right checksum, or none.
        bool isMergedUdp =
            outer.Protocol == IpPacket.Udp && HasChecksumField(frame, outer) && !IsWholeUdp(frame, outer);
        bool isMerged = isMergedUdp || outer.Protocol == IpPacket.Sctp;
        return isMerged ? CardWork.Unlocated(CardWork.UdpChecksumOffset, segmentSize: 0) : default;
    }

    private static CardWork InferInTunnel(ReadOnlySpan<byte> frame, IpPacket tunnel)
    {
        while (PacketLayers.MayBeTunnel(tunnel) && PacketLayers.TryFindInner(frame, tunnel, out IpPacket inner))
        {
            if (IsUnfinished(frame, inner))
                return ExpectsFinishing(frame, tunnel, inner) ? ChecksumOf(inner) : default;
            tunnel = inner;
        }

        return default;
    }

    // A host computes a tunnel's checksum as if the inner one were finished. A finished packet sums to the complement
    // of its pseudo-header, so this needs only the headers. It fails for a datagram that merely quotes an unfinished
    // packet.
    private static bool ExpectsFinishing(ReadOnlySpan<byte> frame, IpPacket tunnel, IpPacket inner)
    {
        if (PacketLayers.TunnelChecksumOffset(frame, tunnel) == 0)
            return true;

        ulong sum = Checksum.Sum(frame[tunnel.Transport..inner.Transport]);
        sum += (ushort)~Checksum.PseudoHeader(frame, inner, frame.Length);
        if (tunnel.Protocol == IpPacket.Udp)
            sum += Checksum.PseudoHeader(frame, tunnel, frame.Length);
        return Checksum.Fold(sum) == ushort.MaxValue;
    }

    private static bool TryFindTcp(ReadOnlySpan<byte> frame, IpPacket outer, out IpPacket tcp)
    {
        tcp = outer;
        if (PacketLayers.MayBeTunnel(outer) && !PacketLayers.TryFindInner(frame, outer, out tcp))
            return false;
        return tcp.Protocol == IpPacket.Tcp && HasChecksumField(frame, tcp);
    }

    private static CardWork Segments(Span<byte> frame, IpPacket outer, IpPacket packet, int segmentSize)
    {
        Unfinish(frame, packet);
        if (outer != packet && outer.Protocol == IpPacket.Udp)
            Unfinish(frame, outer);
        return new CardWork(packet.Transport, ChecksumOffsetOf(packet), (ushort)segmentSize);
    }

    // A card merges only segments whose checksums are right, and leaves whatever it likes in the field.
    private static void Unfinish(Span<byte> frame, IpPacket packet)
    {
        bool hasNoChecksum = packet.Protocol == IpPacket.Udp && ChecksumField(frame, packet) == 0;
        if (hasNoChecksum)
            return;
        Span<byte> field = frame[(packet.Transport + ChecksumOffsetOf(packet))..];
        BinaryPrimitives.WriteUInt16BigEndian(field, Checksum.PseudoHeader(frame, packet, frame.Length));
    }

    private static bool IsUnfinished(ReadOnlySpan<byte> frame, IpPacket packet) =>
        packet.Protocol is IpPacket.Tcp or IpPacket.Udp
        && HasChecksumField(frame, packet)
        && ChecksumField(frame, packet) == Checksum.PseudoHeader(frame, packet, frame.Length);

    private static bool IsWholeUdp(ReadOnlySpan<byte> frame, IpPacket udp) =>
        frame.Length <= Frame.MaxLength && (ChecksumField(frame, udp) == 0 || Checksum.IsTransportRight(frame, udp));

    private static CardWork ChecksumOf(IpPacket packet) => new(packet.Transport, ChecksumOffsetOf(packet), 0);

    private static int ChecksumOffsetOf(IpPacket packet) =>
        packet.Protocol == IpPacket.Tcp ? CardWork.TcpChecksumOffset : CardWork.UdpChecksumOffset;

    private static bool HasChecksumField(ReadOnlySpan<byte> frame, IpPacket packet) =>
        frame.Length >= packet.Transport + ChecksumOffsetOf(packet) + sizeof(ushort);

    private static ushort ChecksumField(ReadOnlySpan<byte> frame, IpPacket packet) =>
        BinaryPrimitives.ReadUInt16BigEndian(frame[(packet.Transport + ChecksumOffsetOf(packet))..]);
}
