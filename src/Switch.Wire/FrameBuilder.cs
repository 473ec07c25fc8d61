using System.Buffers.Binary;

namespace Switch.Wire;

/// <summary>Builds XSR frames in any carrier.</summary>
public static class FrameBuilder
{
    private const byte HopLimit = 64;
    private const byte PadN = 1;
    private const byte Version6 = 0x60;
    private const ushort AddressPrefix = 0xFD58;

    // The Hop-by-Hop header's next header and length, then the option's type and length.
    private const int OptionDataOffset = 4;

    /// <summary>The bytes that precede the payload, the outer Ethernet header included.</summary>
    public static int Overhead(Carrier carrier, int routeLength)
    {
        int header = XsrHeader.FixedLength + routeLength;
        int carried = carrier switch
        {
            Carrier.Ethernet => header,
            Carrier.Mpls => FrameParser.MplsEntryLength + header,
            _ => IpPacket.V6HeaderLength + ((OptionDataOffset + header + 7) & ~7),
        };
        return Ethernet.HeaderLength + carried;
    }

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
                uint label = (uint)settings.MplsLabel << FrameParser.MplsLabelShift;
                BinaryPrimitives.WriteUInt32BigEndian(network, label | FrameParser.MplsBottomOfStack | HopLimit);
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
        network[0] = Version6;
        BinaryPrimitives.WriteUInt16BigEndian(network[4..], checked((ushort)(options.Length + payloadLength)));
        network[IpPacket.V6NextHeaderOffset] = FrameParser.HopByHop;
        network[7] = HopLimit;
        UInt128 prefix = (UInt128)AddressPrefix << 112;
        BinaryPrimitives.WriteUInt128BigEndian(network[8..], prefix | source);
        BinaryPrimitives.WriteUInt128BigEndian(network[24..], prefix | destination);

        options[0] = header.Next;
        options[1] = (byte)((options.Length / 8) - 1);
        options[2] = FrameParser.XsrOption;
        options[3] = (byte)header.Bytes.Length;
        header.Bytes.CopyTo(options[OptionDataOffset..]);
        Span<byte> padding = options[(OptionDataOffset + header.Bytes.Length)..];
        if (padding.Length >= 2)
        {
            padding[0] = PadN;
            padding[1] = (byte)(padding.Length - 2);
        }
    }
}
