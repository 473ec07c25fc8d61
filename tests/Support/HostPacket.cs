using System.Buffers.Binary;

namespace Switch.Tests.Support;

/// <summary>What a host puts around its packet.</summary>
public enum Tunnel
{
    None,
    Vxlan,
    VxlanWithChecksum,
    Geneve,
    Gre,
    IpInIp,
    Mpls,
}

/// <summary>Builds a host's TCP or UDP frames as Linux leaves them for a card, and checks finished ones. It shares no code with the switch.</summary>
internal sealed record HostPacket(bool Ipv6, Tunnel Tunnel = Tunnel.None, bool Tcp = true)
{
    private static readonly byte[] Addresses = Convert.FromHexString("020000000002020000000001");

    /// <summary>The destination port of a UDP tunnel.</summary>
    public int TunnelPort { get; init; } = 4789;

    public int TransportOffset => Wrap(Ip(Ipv6, Protocol, []), Finished).Length;

    private byte Protocol => Tcp ? (byte)6 : (byte)17;

    private int ChecksumOffset => Tcp ? 16 : 6;

    private byte[] Type => Ipv6 ? [0x86, 0xDD] : [0x08, 0x00];

    /// <summary>A frame for a card to cut: every checksum field holds its pseudo-header's sum.</summary>
    public byte[] Merged(byte[] payload) => Wrap(Packet(payload, Unfinished), Unfinished);

    /// <summary>A frame as it is on a wire.</summary>
    public byte[] Whole(byte[] payload) => Wrap(Packet(payload, Finished), Finished);

    /// <summary>A frame whose innermost checksum is left to the card. A tunnel's checksum counts on that being done.</summary>
    public byte[] Partial(byte[] payload)
    {
        byte[] packet = Packet(payload, Unfinished);
        return [.. Whole(payload)[..^packet.Length], .. packet];
    }

    /// <summary>The payload of a segment, whose lengths and checksums must all be right.</summary>
    public byte[] CheckedPayload(byte[] segment)
    {
        int inner = TransportOffset - (Ipv6 ? 40 : 20);
        AssertRight(segment[inner..], Ipv6);
        if (Tunnel is not (Tunnel.None or Tunnel.Mpls))
            AssertRight(segment[14..], ipv6: false);
        return segment[(TransportOffset + (Tcp ? 20 : 8))..];
    }

    private static void AssertRight(byte[] packet, bool ipv6)
    {
        int headerLength = ipv6 ? 40 : 20;
        int stated = ipv6 ? 40 + Word(packet, 4) : Word(packet, 2);
        Assert.Equal(packet.Length, stated);
        Assert.True(ipv6 || Sum(packet[..20]) == 0xFFFF, "the IP header's checksum is wrong");

        byte protocol = packet[ipv6 ? 6 : 9];
        byte[] transport = packet[headerLength..];
        if (protocol == 17)
            Assert.Equal(transport.Length, Word(transport, 4));
        bool hasChecksum = protocol is 6 or 47 || (protocol == 17 && Word(transport, 6) != 0);
        byte[] pseudoHeader = protocol == 47 ? [] : PseudoHeader(ipv6, protocol, transport.Length);
        Assert.True(!hasChecksum || Sum([.. pseudoHeader, .. transport]) == 0xFFFF, $"the checksum of protocol {protocol} is wrong");
        Assert.Contains(protocol, new byte[] { 4, 6, 17, 41, 47 });
    }

    private static int Unfinished(byte[] pseudoHeader, byte[] transport) => Sum(pseudoHeader);

    private static int Finished(byte[] pseudoHeader, byte[] transport) => ~Sum([.. pseudoHeader, .. transport]) & 0xFFFF;

    private static int Word(byte[] bytes, int offset) => BinaryPrimitives.ReadUInt16BigEndian(bytes.AsSpan(offset));

    private static byte[] Bytes(int word) => [(byte)(word >> 8), (byte)word];

    private static int Sum(byte[] bytes)
    {
        long sum = bytes.Select((value, i) => (long)value << (i % 2 == 0 ? 8 : 0)).Sum();
        return sum == 0 ? 0 : (int)((sum - 1) % 0xFFFF) + 1;
    }

    private static byte[] IpAddresses(bool ipv6) =>
        ipv6 ? [0xFD, .. new byte[14], 1, 0xFD, .. new byte[14], 2] : [10, 0, 0, 1, 10, 0, 0, 2];

    private static byte[] PseudoHeader(bool ipv6, byte protocol, int length) =>
        [.. IpAddresses(ipv6), 0, protocol, .. Bytes(length >> 16), .. Bytes(length)];

    // Beyond 64 kB the length field holds 0, and IPv6 has a jumbo option.
    private static byte[] Ip(bool ipv6, byte protocol, byte[] payload)
    {
        if (ipv6 && payload.Length <= 0xFFFF)
            return [0x60, 0, 0, 0, .. Bytes(payload.Length), protocol, 64, .. IpAddresses(ipv6), .. payload];
        if (ipv6)
        {
            byte[] jumbo = [protocol, 0, 0xC2, 4, .. Bytes((payload.Length + 8) >> 16), .. Bytes(payload.Length + 8)];
            return [0x60, 0, 0, 0, 0, 0, 0, 64, .. IpAddresses(ipv6), .. jumbo, .. payload];
        }

        int length = 20 + payload.Length;
        byte[] header = [0x45, 0, .. Bytes(length > 0xFFFF ? 0 : length), 0, 1, 0x40, 0, 64, protocol, 0, 0, .. IpAddresses(ipv6)];
        Bytes(Finished([], header)).CopyTo(header, 10);
        return [.. header, .. payload];
    }

    private byte[] Packet(byte[] payload, Func<byte[], byte[], int> checksum)
    {
        byte[] header = Tcp
            ? Convert.FromHexString("00010002" + "00001000" + "00000001" + "5018ffff" + "00000000")
            : [0, 1, 0, 2, .. Bytes(8 + payload.Length), 0, 0];
        byte[] transport = [.. header, .. payload];
        Bytes(checksum(PseudoHeader(Ipv6, Protocol, transport.Length), transport)).CopyTo(transport, ChecksumOffset);
        return Ip(Ipv6, Protocol, transport);
    }

    private byte[] Wrap(byte[] packet, Func<byte[], byte[], int> checksum)
    {
        byte[] frame = [.. Addresses, .. Type, .. packet];
        byte[] vxlan = [0x08, 0, 0, 0, 0, 0, 7, 0];
        byte[] geneveWithAnOption = [0x02, 0, 0x65, 0x58, 0, 0, 7, 0, 1, 2, 3, 1, 9, 9, 9, 9];
        return Tunnel switch
        {
            Tunnel.None => frame,
            Tunnel.Mpls => [.. Addresses, 0x88, 0x47, 0, 1, 0, 64, 0, 2, 1, 64, .. packet],
            Tunnel.IpInIp => Outer(Ipv6 ? (byte)41 : (byte)4, packet),
            Tunnel.Gre => Outer(47, [0x80, 0, .. Type, .. Bytes(Finished([], [0x80, 0, .. Type, .. packet])), 0, 0, .. packet]),
            Tunnel.Vxlan => Udp([.. vxlan, .. frame], (_, _) => 0),
            Tunnel.VxlanWithChecksum => Udp([.. vxlan, .. frame], checksum),
            _ => Udp([.. geneveWithAnOption, .. frame], checksum),
        };
    }

    private byte[] Udp(byte[] payload, Func<byte[], byte[], int> checksum)
    {
        byte[] datagram = [0xC0, 0, .. Bytes(TunnelPort), .. Bytes(8 + payload.Length), 0, 0, .. payload];
        Bytes(checksum(PseudoHeader(ipv6: false, 17, datagram.Length), datagram)).CopyTo(datagram, 6);
        return Outer(17, datagram);
    }

    private static byte[] Outer(byte protocol, byte[] payload) => [.. Addresses, 0x08, 0x00, .. Ip(ipv6: false, protocol, payload)];
}
