using System.Buffers.Binary;
using Switch.Dataplane.Frames;
using Switch.Wire;

namespace Switch.Dataplane.Segmentation;

/// <summary>
/// Frames that follow each other in one TCP stream, and can go to a host as one merged frame, as a card's GRO would
/// hand them over. The host then does its work, and acknowledges, once for them all. Segments join only if cutting the
/// result would give them back exactly, so one with a wrong checksum stays alone, for the host to refuse.
/// </summary>
/// <param name="Count">The frames in the run. With 1, the rest means nothing.</param>
/// <param name="HeaderLength">Where each frame's payload starts.</param>
internal readonly record struct TcpRun(int Count, int HeaderLength, IpPacket Ip)
{
    public const int LongestHeader = Ethernet.LongestHeader + IpPacket.V6HeaderLength + TcpHeader.LongestLength;

    private const int LongestRun = 65_000;

    public static TcpRun Single => new(1, 0, default);

    /// <summary>The run that starts with the first frame.</summary>
    public static TcpRun Of(ReadOnlySpan<Frame> frames)
    {
        ReadOnlySpan<byte> first = frames[0].Bytes;
        if (frames.Length == 1 || !TryStart(first, out TcpRun run))
            return Single;

        int total = first.Length;
        int count = 1;
        for (; count < frames.Length; count++)
        {
            ReadOnlySpan<byte> previous = frames[count - 1].Bytes;
            ReadOnlySpan<byte> next = frames[count].Bytes;
            total += next.Length - run.HeaderLength;

            // Only the last segment may be shorter than the first.
            bool fits = previous.Length == first.Length && next.Length <= first.Length && total <= LongestRun;
            if (!fits || next.Length <= run.HeaderLength || !run.Follows(previous, next))
                break;

            // The checksums come last, since they read every byte.
            if (!run.IsIntact(next) || (count == 1 && !run.IsIntact(first)))
                break;
        }

        return run with
        {
            Count = count,
        };
    }

    /// <summary>Writes the header that goes before the run's payloads, and returns what is left to do.</summary>
    public CardWork WriteHeader(ReadOnlySpan<Frame> frames, Span<byte> header)
    {
        int length = HeaderLength;
        foreach (Frame frame in frames[..Count])
            length += frame.Length - HeaderLength;
        frames[0].Bytes[..HeaderLength].CopyTo(header);
        Checksum.SetLength(header, Ip, length);

        int flags = Ip.Transport + TcpHeader.FlagsOffset;
        header[flags] = frames[Count - 1].Bytes[flags];
        Span<byte> checksum = header[(Ip.Transport + CardWork.TcpChecksumOffset)..];
        BinaryPrimitives.WriteUInt16BigEndian(checksum, Checksum.PseudoHeader(header, Ip, length));
        return new CardWork(Ip.Transport, CardWork.TcpChecksumOffset, (ushort)(frames[0].Length - HeaderLength));
    }

    // A run starts with TCP behind an IP header that has no options.
    private static bool TryStart(ReadOnlySpan<byte> frame, out TcpRun run)
    {
        run = Single;
        if (!IpPacket.TryFind(frame, out IpPacket ip) || ip.Protocol != IpPacket.Tcp)
            return false;
        int plainLength = ip.IsV6 ? IpPacket.V6HeaderLength : IpPacket.V4HeaderLength;
        if (ip.Transport != ip.Network + plainLength || frame.Length <= ip.Transport + TcpHeader.ShortestLength)
            return false;

        int tcpLength = TcpHeader.LengthOf(frame[ip.Transport..]);
        run = new TcpRun(1, ip.Transport + tcpLength, ip);
        return tcpLength >= TcpHeader.ShortestLength;
    }

    private static bool Same(ReadOnlySpan<byte> a, ReadOnlySpan<byte> b, int start, int end) =>
        a[start..end].SequenceEqual(b[start..end]);

    private bool Follows(ReadOnlySpan<byte> previous, ReadOnlySpan<byte> next) =>
        (Ip.IsV6 ? FollowsInIpv6(previous, next) : FollowsInIpv4(previous, next)) && FollowsInTcp(previous, next);

    // All is equal but the length.
    private bool FollowsInIpv6(ReadOnlySpan<byte> previous, ReadOnlySpan<byte> next)
    {
        int length = Ip.Network + 4;
        return Same(previous, next, 0, length) && Same(previous, next, length + 2, Ip.Transport);
    }

    // All is equal but the length and the checksum, and the id goes on.
    private bool FollowsInIpv4(ReadOnlySpan<byte> previous, ReadOnlySpan<byte> next)
    {
        int length = Ip.Network + 2;
        int id = Ip.Network + 4;
        int checksum = Ip.Network + 10;
        ushort nextId = (ushort)(BinaryPrimitives.ReadUInt16BigEndian(previous[id..]) + 1);
        return Same(previous, next, 0, length)
            && BinaryPrimitives.ReadUInt16BigEndian(next[id..]) == nextId
            && Same(previous, next, id + 2, checksum)
            && Same(previous, next, checksum + 2, Ip.Transport);
    }

    // All is equal but the checksum and a last push, and the sequence number goes on.
    private bool FollowsInTcp(ReadOnlySpan<byte> previous, ReadOnlySpan<byte> next)
    {
        int sequence = Ip.Transport + TcpHeader.SequenceOffset;
        int flags = Ip.Transport + TcpHeader.FlagsOffset;
        int checksum = Ip.Transport + CardWork.TcpChecksumOffset;
        uint nextSequence =
            BinaryPrimitives.ReadUInt32BigEndian(previous[sequence..]) + (uint)(previous.Length - HeaderLength);
        return Same(previous, next, Ip.Transport, sequence)
            && BinaryPrimitives.ReadUInt32BigEndian(next[sequence..]) == nextSequence
            && previous[flags] == TcpHeader.Acknowledge
            && (next[flags] & ~TcpHeader.Push) == TcpHeader.Acknowledge
            && Same(previous, next, sequence + 4, flags)
            && Same(previous, next, flags + 1, checksum)
            && Same(previous, next, checksum + 2, HeaderLength);
    }

    private bool IsIntact(ReadOnlySpan<byte> frame) =>
        Ip.End(frame) == frame.Length && Checksum.IsHeaderRight(frame, Ip) && Checksum.IsTransportRight(frame, Ip);
}
