using System.Buffers.Binary;

namespace Switch.Wire;

/// <summary>Builds XSR frames in any carrier.</summary>
public static class FrameBuilder
{
    private const byte HopLimit = 64;
    private const byte PadN = 1;

    /// <summary>The bytes that precede the payload, the outer Ethernet header included.</summary>
    public static int Overhead(Carrier carrier, int routeLength) =>
        Ethernet.HeaderLength
        + carrier switch
        {
            Carrier.Ethernet => XsrHeader.FixedLength + routeLength,
            Carrier.Mpls => FrameParser.MplsEntryLength + XsrHeader.FixedLength + routeLength,
            _ => IpPacket.V6HeaderLength + ((4 + XsrHeader.FixedLength + routeLength + 7) & ~7),
        };

    /// <summary>Writes a whole frame, and returns its length.</summary>
    /// <param name="destination">The outer destination MAC address. IPv6 uses <c>fd58::</c> followed by it.</param>
    /// <param name="source">The outer source MAC address, likewise.</param>
    public static int Write(
        Span<byte> frame,
        Carrier carrier,
        CarrierSettings settings,
        ulong destination,
        ulong source,
        XsrHeader header,
        ReadOnlySpan<byte> payload
    )
    {
        int overhead = Overhead(carrier, header.Route.Length);
        payload.CopyTo(frame[overhead..]);
        Ethernet.WriteAddresses(frame, destination, source);
        Span<byte> type = frame[Ethernet.TypeOffset..];
        Span<byte> network = frame[Ethernet.HeaderLength..overhead];
        switch (carrier)
        {
            case Carrier.Ethernet:
                BinaryPrimitives.WriteUInt16BigEndian(type, settings.EtherType);
                header.Bytes.CopyTo(network);
                break;
            case Carrier.Mpls:
                BinaryPrimitives.WriteUInt16BigEndian(type, Ethernet.Mpls);
                BinaryPrimitives.WriteUInt32BigEndian(network, ((uint)settings.MplsLabel << 12) | 0x100 | HopLimit);
                header.Bytes.CopyTo(network[FrameParser.MplsEntryLength..]);
                break;
            default:
                BinaryPrimitives.WriteUInt16BigEndian(type, Ethernet.Ipv6);
                WriteIpv6(network, destination, source, header, payload.Length);
                break;
        }

        return overhead + payload.Length;
    }

    private static void WriteIpv6(
        Span<byte> network,
        ulong destination,
        ulong source,
        XsrHeader header,
        int payloadLength
    )
    {
        Span<byte> options = network[IpPacket.V6HeaderLength..];
        network.Clear();
        network[0] = 0x60;
        BinaryPrimitives.WriteUInt16BigEndian(network[4..], checked((ushort)(options.Length + payloadLength)));
        network[6] = FrameParser.HopByHop;
        network[7] = HopLimit;
        UInt128 prefix = (UInt128)0xFD58 << 112;
        BinaryPrimitives.WriteUInt128BigEndian(network[8..], prefix | source);
        BinaryPrimitives.WriteUInt128BigEndian(network[24..], prefix | destination);

        options[0] = header.Next;
        options[1] = (byte)((options.Length / 8) - 1);
        options[2] = FrameParser.XsrOption;
        options[3] = (byte)header.Bytes.Length;
        header.Bytes.CopyTo(options[4..]);
        Span<byte> padding = options[(4 + header.Bytes.Length)..];
        if (padding.Length >= 2)
        {
            padding[0] = PadN;
            padding[1] = (byte)(padding.Length - 2);
        }
    }
}
