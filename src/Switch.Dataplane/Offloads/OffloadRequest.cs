using System.Buffers.Binary;
using Switch.Wire;

namespace Switch.Dataplane.Offloads;

/// <summary>
/// Work that a sender left for its network card: a checksum to finish, and perhaps segments to cut.
/// On a veth there is no card, so the switch does it. Packed in four bytes, to keep a frame at 16.
/// </summary>
internal readonly struct OffloadRequest
{
    public const int TcpChecksumOffset = 16;
    public const int UdpChecksumOffset = 6;
    public const int SctpChecksumOffset = 8;

    private const int HighestStart = 0x7FF;
    private const int HighestOffset = 62;
    private readonly uint _bits;

    /// <summary>Positions that do not fit become a start of 1, which no frame can satisfy.</summary>
    public OffloadRequest(int checksumStart, int checksumOffset, ushort segmentSize)
    {
        bool fits = checksumStart is > 0 and <= HighestStart && checksumOffset is >= 0 and <= HighestOffset && checksumOffset % 2 == 0;
        _bits = ((uint)segmentSize << 16) | (fits ? (uint)((checksumOffset << 10) | checksumStart) : 1);
    }

    public bool IsPending => _bits != 0;

    /// <summary>Where the transport header starts. The checksum covers all from there on.</summary>
    public int ChecksumStart => (int)(_bits & HighestStart);

    /// <summary>Where in that header the checksum goes. It holds the pseudo-header's sum meanwhile.</summary>
    public int ChecksumOffset => (int)((_bits >> 10) & HighestOffset);

    /// <summary>The payload bytes of each segment, or 0 if the frame stays whole.</summary>
    public int SegmentSize => (int)(_bits >> 16);

    /// <summary>
    /// Reads the request from the frame itself. A checksum field that holds the pseudo-header's sum is unfinished, or
    /// else finishing it changes nothing. TCP beyond the MTU needs segments. UDP's segment size cannot be known.
    /// </summary>
    public static OffloadRequest Infer(ReadOnlySpan<byte> frame, int mtu)
    {
        if (!IpPacket.TryFind(frame, out IpPacket ip) || ip.Protocol is not (IpPacket.Tcp or IpPacket.Udp) || ip.End(frame) != frame.Length)
            return default;
        ReadOnlySpan<byte> transport = frame[ip.Transport..];
        int offset = ip.Protocol == IpPacket.Tcp ? TcpChecksumOffset : UdpChecksumOffset;
        if (transport.Length < offset + 2 || BinaryPrimitives.ReadUInt16BigEndian(transport[offset..]) != Checksum.PseudoHeader(frame, ip, frame.Length))
            return default;

        bool oversize = ip.Protocol == IpPacket.Tcp && frame.Length - ip.Network > mtu;
        int segmentSize = oversize ? mtu - (ip.Transport - ip.Network) - (4 * (transport[12] >> 4)) : 0;
        return new OffloadRequest(ip.Transport, offset, (ushort)Math.Max(0, segmentSize));
    }
}
