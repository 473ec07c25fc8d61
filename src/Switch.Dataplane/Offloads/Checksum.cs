using System.Buffers.Binary;
using System.Numerics;
using System.Runtime.InteropServices;
using Switch.Wire;

namespace Switch.Dataplane.Offloads;

/// <summary>The Internet checksum (RFC 1071), and SCTP's CRC.</summary>
internal static class Checksum
{
    /// <summary>The ones' complement sum of big-endian 16-bit words. Lanes cannot overflow within a frame's length.</summary>
    public static ushort Sum(ReadOnlySpan<byte> bytes)
    {
        ReadOnlySpan<Vector<uint>> vectors = MemoryMarshal.Cast<byte, Vector<uint>>(bytes);
        Vector<uint> lanes = Vector<uint>.Zero;
        foreach (ref readonly Vector<uint> vector in vectors)
            lanes += (vector & new Vector<uint>(0xFFFF)) + (vector >>> 16);
        Vector.Widen(lanes, out Vector<ulong> low, out Vector<ulong> high);

        // The sum of byte-swapped words is the byte-swapped sum.
        ushort native = Fold(Vector.Sum(low + high));
        ulong sum = BitConverter.IsLittleEndian ? BinaryPrimitives.ReverseEndianness(native) : native;
        for (bytes = bytes[(vectors.Length * Vector<byte>.Count)..]; bytes.Length >= 2; bytes = bytes[2..])
            sum += BinaryPrimitives.ReadUInt16BigEndian(bytes);
        return Fold(bytes.IsEmpty ? sum : sum + ((ulong)bytes[0] << 8));
    }

    public static ushort Fold(ulong sum)
    {
        while (sum > 0xFFFF)
            sum = (sum & 0xFFFF) + (sum >> 16);
        return (ushort)sum;
    }

    /// <summary>The sum of the pseudo-header of a frame of this length.</summary>
    public static ushort PseudoHeader(ReadOnlySpan<byte> frame, IpPacket ip, int frameLength) =>
        Fold(Sum(ip.Addresses(frame)) + (ulong)(ip.Protocol + frameLength - ip.Transport));

    /// <summary>Whether the IP header's own checksum is right. IPv6 has none.</summary>
    public static bool IsHeaderRight(ReadOnlySpan<byte> frame, IpPacket ip) =>
        ip.IsV6 || Sum(frame[ip.Network..ip.Transport]) == ushort.MaxValue;

    /// <summary>Whether the TCP or UDP checksum of a packet that fills its frame is right.</summary>
    public static bool IsTransportRight(ReadOnlySpan<byte> frame, IpPacket ip) =>
        Fold((ulong)PseudoHeader(frame, ip, frame.Length) + Sum(frame[ip.Transport..])) == ushort.MaxValue;

    /// <summary>Makes an IP header fit a frame of this length, checksum included.</summary>
    public static void SetLength(Span<byte> frame, IpPacket ip, int frameLength)
    {
        Span<byte> header = frame[ip.Network..ip.Transport];
        if (ip.IsV6)
        {
            BinaryPrimitives.WriteUInt16BigEndian(header[4..], (ushort)(frameLength - ip.Network - IpPacket.V6HeaderLength));
            return;
        }

        BinaryPrimitives.WriteUInt16BigEndian(header[2..], (ushort)(frameLength - ip.Network));
        header.Slice(10, 2).Clear();
        Finish(header, 10);
    }

    /// <summary>Finishes the checksum of a frame that stays whole. False if the request points outside it.</summary>
    public static bool TryFinish(Span<byte> frame, OffloadRequest request)
    {
        bool sctp = request.ChecksumOffset == OffloadRequest.SctpChecksumOffset;
        if (request.ChecksumStart < Ethernet.HeaderLength || request.ChecksumStart + request.ChecksumOffset + (sctp ? 4 : 2) > frame.Length)
            return false;
        if (sctp)
            FinishSctp(frame[request.ChecksumStart..]);
        else
            Finish(frame[request.ChecksumStart..], request.ChecksumOffset);
        return true;
    }

    /// <summary>Replaces the pseudo-header's sum at <paramref name="offset"/> with the checksum.</summary>
    public static void Finish(Span<byte> transport, int offset)
    {
        // To UDP, zero means that there is no checksum.
        ushort checksum = (ushort)~Sum(transport);
        BinaryPrimitives.WriteUInt16BigEndian(transport[offset..], checksum == 0 && offset == OffloadRequest.UdpChecksumOffset ? ushort.MaxValue : checksum);
    }

    private static void FinishSctp(Span<byte> packet)
    {
        Span<byte> field = packet.Slice(OffloadRequest.SctpChecksumOffset, 4);
        field.Clear();
        uint crc = uint.MaxValue;
        foreach (byte value in packet)
            crc = BitOperations.Crc32C(crc, value);
        BinaryPrimitives.WriteUInt32LittleEndian(field, ~crc);
    }
}
