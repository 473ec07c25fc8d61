using System.Buffers.Binary;
using Switch.Dataplane.Frames;
using Switch.Wire;

namespace Switch.Dataplane.Segmentation;

/// <summary>
/// Finds the IP packets of a host's frame: the outer one, and the one inside the host's own tunnel. Nobody tells the
/// switch what kind of tunnel that is, so the inner header is known by its look: it ends where the frame does.
/// </summary>
internal static class PacketLayers
{
    // Geneve's header with all its options, and a tagged Ethernet header.
    private const int LongestTunnelHeader = 260 + Ethernet.LongestHeader;
    private const int GreChecksumFlag = 0x80;
    private const ushort VxlanPort = 4789;
    private const ushort LinuxVxlanPort = 8472;
    private const ushort GenevePort = 6081;

    /// <summary>The packet behind the Ethernet header, its tags, and any MPLS labels.</summary>
    public static bool TryFindOuter(ReadOnlySpan<byte> frame, out IpPacket outer)
    {
        if (IpPacket.TryFind(frame, out outer))
            return true;
        if (!Ethernet.TryReadType(frame, out ushort type, out int offset) || type != Ethernet.Mpls)
            return false;

        for (; offset + FrameParser.MplsEntryLength <= frame.Length; offset += FrameParser.MplsEntryLength)
        {
            bool isBottomOfStack = (frame[offset + 2] & 1) != 0;
            if (isBottomOfStack)
                return TryRecognise(frame, offset + FrameParser.MplsEntryLength, out outer);
        }

        return false;
    }

    /// <summary>The first packet that lies within <paramref name="outer"/>.</summary>
    public static bool TryFindInner(ReadOnlySpan<byte> frame, IpPacket outer, out IpPacket inner)
    {
        int first = outer.Transport + (outer.Protocol == IpPacket.Udp ? IpPacket.UdpHeaderLength : 0);
        for (int offset = first; offset <= first + LongestTunnelHeader; offset += 2)
        {
            if (TryRecognise(frame, offset, out inner))
                return true;
        }

        inner = default;
        return false;
    }

    /// <summary>Whether this is a protocol that hosts build tunnels with.</summary>
    public static bool MayBeTunnel(IpPacket packet) =>
        packet.Protocol is IpPacket.Udp or IpPacket.Gre or NextProtocol.Ipv4 or NextProtocol.Ipv6;

    /// <summary>Whether a packet has the usual port of one of these tunnels, or its plain header on any port.</summary>
    public static bool IsVxlanOrGeneve(ReadOnlySpan<byte> frame, IpPacket packet)
    {
        int payloadOffset = packet.Transport + IpPacket.UdpHeaderLength;
        if (packet.Protocol != IpPacket.Udp || frame.Length < payloadOffset)
            return false;

        ushort port = BinaryPrimitives.ReadUInt16BigEndian(frame[(packet.Transport + sizeof(ushort))..]);
        ReadOnlySpan<byte> header = frame[payloadOffset..];
        bool isVxlan = header is [0x08, 0, 0, 0, _, _, _, 0, ..];
        bool isGeneveWithEthernet = header is [< 0x40, _, 0x65, 0x58, _, _, _, 0, ..];
        return isVxlan || isGeneveWithEthernet || port is VxlanPort or LinuxVxlanPort or GenevePort;
    }

    /// <summary>
    /// Where in its header a tunnel has a checksum that covers the inner packet, or 0 if it has none.
    /// </summary>
    /// <param name="outer">A packet that <see cref="TryFindInner"/> has found another in.</param>
    public static int TunnelChecksumOffset(ReadOnlySpan<byte> frame, IpPacket outer)
    {
        ReadOnlySpan<byte> header = frame[outer.Transport..];
        if (outer.Protocol == IpPacket.Gre)
            return (header[0] & GreChecksumFlag) != 0 ? CardWork.GreChecksumOffset : 0;

        bool hasUdpChecksum =
            outer.Protocol == IpPacket.Udp
            && BinaryPrimitives.ReadUInt16BigEndian(header[CardWork.UdpChecksumOffset..]) != 0;
        return hasUdpChecksum ? CardWork.UdpChecksumOffset : 0;
    }

    private static bool TryRecognise(ReadOnlySpan<byte> frame, int offset, out IpPacket packet)
    {
        packet = default;
        int version = offset < frame.Length ? frame[offset] >> 4 : 0;
        return version is 4 or 6
            && IpPacket.TryRead(frame, offset, isV6: version == 6, out packet)
            && packet.Fills(frame)
            && Checksum.IsHeaderRight(frame, packet);
    }
}
