using System.Buffers.Binary;
using System.Numerics;
using Switch.Wire;

namespace Switch.Dataplane.Routes;

/// <summary>A number that is the same for every frame of a flow, so that the flow keeps to one path.</summary>
internal static class FlowHash
{
    /// <summary>Hashes the MAC and IP addresses, and the ports of TCP and UDP. Fragments have no ports.</summary>
    public static ulong Of(ReadOnlySpan<byte> frame)
    {
        uint crc = Add(0, frame[..Ethernet.TypeOffset]);
        if (IpPacket.TryFind(frame, out IpPacket ip))
        {
            crc = Add(crc, ip.Addresses(frame));
            if (ip.Protocol is IpPacket.Tcp or IpPacket.Udp && frame.Length >= ip.Transport + 4)
                crc = Add(crc, frame.Slice(ip.Transport, 4));
        }

        // A CRC is linear, so runs of port numbers would keep their pattern without this mixing.
        ulong mixed = (crc + 1UL) * 0x9E3779B97F4A7C15;
        return (mixed ^ (mixed >> 29)) * 0xBF58476D1CE4E5B9;
    }

    private static uint Add(uint crc, ReadOnlySpan<byte> words)
    {
        for (; !words.IsEmpty; words = words[4..])
            crc = BitOperations.Crc32C(crc, BinaryPrimitives.ReadUInt32LittleEndian(words));
        return crc;
    }
}
