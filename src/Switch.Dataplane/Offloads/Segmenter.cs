using System.Buffers.Binary;
using Switch.Wire;

namespace Switch.Dataplane.Offloads;

/// <summary>Cuts a TSO or GSO frame into the frames that a network card would send: TCP or UDP, IPv4 or IPv6, plain or in a tunnel.</summary>
internal ref struct Segmenter
{
    // More than TCP's smallest segments make of 64 kB. Without a limit, one frame could hold up a worker for a tenth of a second.
    private const int MostSegments = 2048;
    private const int TcpHeaderLength = 20;
    private const int TcpFlagsOffset = 13;
    private const byte FinAndPush = 0x09;
    private const byte WindowReduced = 0x80;

    private ReadOnlySpan<byte> _frame;
    private OffloadRequest _request;
    private IpPacket _outer;

    // The packet inside a tunnel. The same as the outer one where there is no tunnel.
    private IpPacket _inner;
    private int _headers;
    private int _done;
    private int _index;

    /// <summary>The length of the next segment, or 0 after the last.</summary>
    public readonly int NextLength => Remaining > 0 ? _headers + Math.Min(Remaining, _request.SegmentSize) : 0;

    private readonly int Remaining => _frame.Length - _headers - _done;

    /// <summary>False if the request does not fit the frame.</summary>
    public static bool TryStart(ReadOnlySpan<byte> frame, OffloadRequest request, out Segmenter segmenter)
    {
        segmenter = default;
        int start = request.ChecksumStart;
        int length = request.ChecksumOffset switch
        {
            OffloadRequest.UdpChecksumOffset => IpPacket.UdpHeaderLength,
            OffloadRequest.TcpChecksumOffset when start + TcpHeaderLength <= frame.Length && 4 * (frame[start + 12] >> 4) is >= TcpHeaderLength and int tcp => tcp,
            _ => frame.Length,
        };
        if (start + length >= frame.Length || frame.Length - start > MostSegments * request.SegmentSize || !IpPacket.TryFind(frame, out IpPacket outer))
            return false;
        IpPacket inner = outer;
        if (outer.Transport != start && !TryFindInner(frame, outer, start, out inner))
            return false;

        segmenter = new Segmenter { _frame = frame, _request = request, _outer = outer, _inner = inner, _headers = start + length };
        return true;
    }

    /// <param name="segment">Exactly <see cref="NextLength"/> bytes.</param>
    public void WriteNext(Span<byte> segment)
    {
        int payload = segment.Length - _headers;
        _frame[.._headers].CopyTo(segment);
        _frame.Slice(_headers + _done, payload).CopyTo(segment[_headers..]);
        if (_request.ChecksumOffset == OffloadRequest.TcpChecksumOffset)
        {
            Span<byte> tcp = segment[_inner.Transport..];
            BinaryPrimitives.WriteUInt32BigEndian(tcp[4..], BinaryPrimitives.ReadUInt32BigEndian(tcp[4..]) + (uint)_done);
            tcp[TcpFlagsOffset] &= (byte)~((payload < Remaining ? FinAndPush : 0) | (_index > 0 ? WindowReduced : 0));
        }

        FixNetwork(segment, _inner);
        FixTransport(segment, _inner.Transport, _request.ChecksumOffset);
        if (_outer != _inner)
        {
            FixNetwork(segment, _outer);
            if (_outer.Protocol == IpPacket.Udp)
                FixTransport(segment, _outer.Transport, OffloadRequest.UdpChecksumOffset);
        }

        _done += payload;
        _index++;
    }

    // The kernel names only the innermost transport header. The IP header before it is known by its version and length.
    private static bool TryFindInner(ReadOnlySpan<byte> frame, IpPacket outer, int transport, out IpPacket inner)
    {
        int earliest = outer.Transport + (outer.Protocol == IpPacket.Udp ? IpPacket.UdpHeaderLength : 0);
        inner = new IpPacket(transport - IpPacket.V4HeaderLength, transport, 0, IsV6: false);
        if (inner.Network >= earliest && frame[inner.Network] == 0x45 && inner.End(frame) == frame.Length)
            return true;
        inner = new IpPacket(transport - IpPacket.V6HeaderLength, transport, 0, IsV6: true);
        return inner.Network >= earliest && frame[inner.Network] >> 4 == 6 && inner.End(frame) == frame.Length;
    }

    private readonly void FixNetwork(Span<byte> segment, IpPacket ip)
    {
        Span<byte> id = segment[(ip.Network + 4)..];
        if (!ip.IsV6)
            BinaryPrimitives.WriteUInt16BigEndian(id, (ushort)(BinaryPrimitives.ReadUInt16BigEndian(id) + _index));
        Checksum.SetLength(segment, ip, segment.Length);
    }

    private readonly void FixTransport(Span<byte> segment, int start, int checksumOffset)
    {
        Span<byte> transport = segment[start..];
        ushort pseudo = BinaryPrimitives.ReadUInt16BigEndian(transport[checksumOffset..]);
        if (checksumOffset == OffloadRequest.UdpChecksumOffset)
        {
            BinaryPrimitives.WriteUInt16BigEndian(transport[4..], (ushort)transport.Length);
            if (pseudo == 0)
                return;
        }

        // The pseudo-header's sum counts the whole frame's length: take that out, and put this segment's in.
        ulong sum = (ulong)pseudo + (ushort)~(_frame.Length - start) + (uint)transport.Length;
        BinaryPrimitives.WriteUInt16BigEndian(transport[checksumOffset..], Checksum.Fold(sum));
        Checksum.Finish(transport, checksumOffset);
    }
}
