using System.Buffers.Binary;

namespace Switch.Wire;

/// <summary>Where the IPv4 or IPv6 packet of an Ethernet frame has its headers.</summary>
/// <param name="Network">The offset of the IP header.</param>
/// <param name="Transport">The offset of what follows it and its extension headers.</param>
/// <param name="Protocol">The protocol there, or <see cref="Fragment"/> for any fragment.</param>
internal readonly record struct IpPacket(int Network, int Transport, byte Protocol, bool IsV6)
{
    public const byte Tcp = 6;
    public const byte Udp = 17;
    public const byte Fragment = 44;
    public const int V4HeaderLength = 20;
    public const int V6HeaderLength = 40;
    public const int UdpHeaderLength = 8;

    private const byte Routing = 43;
    private const byte DestinationOptions = 60;

    public static bool TryFind(ReadOnlySpan<byte> frame, out IpPacket packet)
    {
        packet = default;
        if (!Ethernet.TryReadType(frame, out ushort type, out int network))
            return false;
        if (type == Ethernet.Ipv4 && frame.Length >= network + V4HeaderLength)
        {
            bool fragment = (BinaryPrimitives.ReadUInt16BigEndian(frame[(network + 6)..]) & 0x3FFF) != 0;
            packet = new IpPacket(network, network + (4 * (frame[network] & 0xF)), fragment ? Fragment : frame[network + 9], IsV6: false);
        }
        else if (type == Ethernet.Ipv6 && frame.Length >= network + V6HeaderLength)
        {
            (byte next, int offset) = (frame[network + 6], network + V6HeaderLength);
            while (next is FrameParser.HopByHop or Routing or DestinationOptions && frame.Length >= offset + 8)
                (next, offset) = (frame[offset], offset + (8 * (frame[offset + 1] + 1)));
            packet = new IpPacket(network, offset, next, IsV6: true);
        }

        return packet.Transport >= network + V4HeaderLength && packet.Transport <= frame.Length;
    }

    /// <summary>The source address, then the destination address.</summary>
    public ReadOnlySpan<byte> Addresses(ReadOnlySpan<byte> frame) => IsV6 ? frame.Slice(Network + 8, 32) : frame.Slice(Network + 12, 8);

    /// <summary>Where the IP header says that the packet ends. Ethernet padding may follow.</summary>
    public int End(ReadOnlySpan<byte> frame) => IsV6
        ? Network + V6HeaderLength + BinaryPrimitives.ReadUInt16BigEndian(frame[(Network + 4)..])
        : Network + BinaryPrimitives.ReadUInt16BigEndian(frame[(Network + 2)..]);
}
