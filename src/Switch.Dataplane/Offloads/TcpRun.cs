using System.Buffers.Binary;
using Switch.Dataplane.Forwarding;
using Switch.Wire;

namespace Switch.Dataplane.Offloads;

/// <summary>
/// Frames that follow each other in one TCP stream, and can go to a host as one TSO frame, as a card's GRO would hand
/// them over. The host then does its work, and acknowledges, once for them all. Segments join only if cutting the
/// result would give them back exactly, so one with a wrong checksum stays alone, for the host to refuse.
/// </summary>
/// <param name="Count">The frames in the run. With 1, the rest means nothing.</param>
/// <param name="HeaderLength">Where each frame's payload starts.</param>
internal readonly record struct TcpRun(int Count, int HeaderLength, IpPacket Ip)
{
    public const int LongestHeader = Ethernet.LongestHeader + IpPacket.V6HeaderLength + TcpHeader.LongestLength;

    private const int LongestRun = 65_000;

    /// <summary>The run that starts with the first frame.</summary>
    public static TcpRun Of(ReadOnlySpan<Frame> frames)
    {
        ReadOnlySpan<byte> first = frames[0].Bytes;
        if (frames.Length == 1 || !IpPacket.TryFind(first, out IpPacket ip) || ip.Protocol != IpPacket.Tcp
            || ip.Transport != ip.Network + (ip.IsV6 ? IpPacket.V6HeaderLength : IpPacket.V4HeaderLength) || first.Length <= ip.Transport + TcpHeader.ShortestLength)
        {
            return new TcpRun(1, 0, default);
        }

        var run = new TcpRun(1, ip.Transport + TcpHeader.LengthOf(first[ip.Transport..]), ip);
        int count = 1;
        for (int total = first.Length; count < frames.Length && run.HeaderLength >= ip.Transport + TcpHeader.ShortestLength; count++)
        {
            ReadOnlySpan<byte> previous = frames[count - 1].Bytes, next = frames[count].Bytes;
            total += next.Length - run.HeaderLength;
            if (previous.Length != first.Length || next.Length > first.Length || next.Length <= run.HeaderLength || total > LongestRun
                || !run.Follows(previous, next) || !run.IsIntact(next) || (count == 1 && !run.IsIntact(first)))
            {
                break;
            }
        }

        return run with { Count = count };
    }

    /// <summary>Writes the header that goes before the run's payloads, and returns what is left to do for the whole.</summary>
    public OffloadRequest WriteHeader(ReadOnlySpan<Frame> frames, Span<byte> header)
    {
        int length = HeaderLength;
        foreach (Frame frame in frames[..Count])
            length += frame.Length - HeaderLength;
        frames[0].Bytes[..HeaderLength].CopyTo(header);
        Checksum.SetLength(header, Ip, length);
        header[Ip.Transport + TcpHeader.FlagsOffset] = frames[Count - 1].Bytes[Ip.Transport + TcpHeader.FlagsOffset];
        BinaryPrimitives.WriteUInt16BigEndian(header[(Ip.Transport + OffloadRequest.TcpChecksumOffset)..], Checksum.PseudoHeader(header, Ip, length));
        return new OffloadRequest(Ip.Transport, OffloadRequest.TcpChecksumOffset, (ushort)(frames[0].Length - HeaderLength));
    }

    private static bool Same(ReadOnlySpan<byte> a, ReadOnlySpan<byte> b, int start, int end) => a[start..end].SequenceEqual(b[start..end]);

    // All is equal but for lengths and checksums, the IPv4 id and the sequence number, which go on, and a last push.
    private bool Follows(ReadOnlySpan<byte> previous, ReadOnlySpan<byte> next)
    {
        (int ip, int tcp) = (Ip.Network, Ip.Transport);
        bool sameNetwork = Ip.IsV6
            ? Same(previous, next, 0, ip + 4) && Same(previous, next, ip + 6, tcp + 4)
            : Same(previous, next, 0, ip + 2) && Same(previous, next, ip + 6, ip + 10) && Same(previous, next, ip + 12, tcp + 4)
                && BinaryPrimitives.ReadUInt16BigEndian(next[(ip + 4)..]) == (ushort)(BinaryPrimitives.ReadUInt16BigEndian(previous[(ip + 4)..]) + 1);
        return sameNetwork
            && BinaryPrimitives.ReadUInt32BigEndian(next[(tcp + 4)..]) == BinaryPrimitives.ReadUInt32BigEndian(previous[(tcp + 4)..]) + (uint)(previous.Length - HeaderLength)
            && previous[tcp + TcpHeader.FlagsOffset] == TcpHeader.Acknowledge && (next[tcp + TcpHeader.FlagsOffset] & ~TcpHeader.Push) == TcpHeader.Acknowledge
            && Same(previous, next, tcp + 8, tcp + TcpHeader.FlagsOffset) && Same(previous, next, tcp + 14, tcp + 16) && Same(previous, next, tcp + 18, HeaderLength);
    }

    private bool IsIntact(ReadOnlySpan<byte> frame) =>
        Ip.End(frame) == frame.Length && Checksum.IsHeaderRight(frame, Ip) && Checksum.IsTransportRight(frame, Ip);
}
