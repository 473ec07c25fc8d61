using System.Buffers.Binary;
using System.Runtime.CompilerServices;

namespace Switch.Wire;

/// <summary>Finds the XSR header of an Ethernet frame, in any carrier. It allocates nothing.</summary>
public static class FrameParser
{
    internal const int MplsEntryLength = 4;
    internal const int MplsLabelShift = 12;
    internal const uint MplsBottomOfStack = 0x100;
    internal const byte HopByHop = 0;
    internal const byte XsrOption = 0x3E;
    private const byte Pad1 = 0;

    // The Hop-by-Hop header and each of its options start with a type and a length.
    private const int TypeAndLength = 2;

    /// <summary>
    /// Parses <paramref name="frame"/>. <paramref name="parsed"/> is set only for <see cref="ParseResult.Xsr"/>.
    /// </summary>
    public static ParseResult Parse(ReadOnlySpan<byte> frame, CarrierSettings settings, out ParsedFrame parsed)
    {
        parsed = default;
        if (!Ethernet.TryReadType(frame, out ushort type, out int network))
            return ParseResult.Malformed;
        if (type == settings.EtherType)
            return ParseShim(frame, Carrier.Ethernet, network, network, out parsed);
        if (type == Ethernet.Ipv6)
            return ParseIpv6(frame, network, out parsed);
        if (type != Ethernet.Mpls)
            return ParseResult.NotXsr;
        if (frame.Length < network + MplsEntryLength)
            return ParseResult.Malformed;

        uint entry = BinaryPrimitives.ReadUInt32BigEndian(frame[network..]);
        bool bottomOfStack = (entry & MplsBottomOfStack) != 0;
        if (entry >> MplsLabelShift != settings.MplsLabel || !bottomOfStack)
            return ParseResult.NotXsr;
        return ParseShim(frame, Carrier.Mpls, network, network + MplsEntryLength, out parsed);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static ParseResult ParseShim(
        ReadOnlySpan<byte> frame,
        Carrier carrier,
        int network,
        int offset,
        out ParsedFrame parsed
    )
    {
        parsed = default;
        if (!XsrHeader.TryRead(frame[offset..], out XsrHeader header))
            return ParseResult.Malformed;

        parsed = new ParsedFrame
        {
            Carrier = carrier,
            Header = header,
            NetworkOffset = network,
            HeaderOffset = offset,
            PayloadOffset = offset + header.Bytes.Length,
            Next = header.Next,
        };
        return ParseResult.Xsr;
    }

    private static ParseResult ParseIpv6(ReadOnlySpan<byte> frame, int network, out ParsedFrame parsed)
    {
        parsed = default;
        int start = network + IpPacket.V6HeaderLength;
        if (frame.Length < start)
            return ParseResult.Malformed;
        if (frame[network + IpPacket.V6NextHeaderOffset] != HopByHop)
            return ParseResult.NotXsr;
        if (frame.Length < start + TypeAndLength)
            return ParseResult.Malformed;
        int end = start + (8 * (frame[start + 1] + 1));
        if (frame.Length < end)
            return ParseResult.Malformed;

        int option = start + TypeAndLength;
        while (option < end)
        {
            if (frame[option] == Pad1)
            {
                option++;
                continue;
            }

            int data = option + TypeAndLength;
            if (data > end || data + frame[option + 1] > end)
                return ParseResult.Malformed;
            ReadOnlySpan<byte> value = frame.Slice(data, frame[option + 1]);
            if (frame[option] == XsrOption)
            {
                if (!XsrHeader.TryRead(value, out XsrHeader header) || header.Bytes.Length != value.Length)
                    return ParseResult.Malformed;
                parsed = new ParsedFrame
                {
                    Carrier = Carrier.Ipv6,
                    Header = header,
                    NetworkOffset = network,
                    HeaderOffset = data,
                    PayloadOffset = end,
                    Next = frame[start],
                };
                return ParseResult.Xsr;
            }

            option = data + value.Length;
        }

        return ParseResult.NotXsr;
    }
}
