using System.Buffers.Binary;
using System.Runtime.InteropServices;
using Switch.Ports.Linux;

namespace Switch.Ports.Packet;

/// <summary>The AF_PACKET calls that receiving and sending share.</summary>
internal static class PacketSocket
{
    public const int Level = 263;
    private const ushort Family = 17;

    /// <summary>A socket that receives nothing until it is bound, so that no other interface's frames slip in.</summary>
    public static Descriptor Open() => Descriptor.RawSocket(Family, 0, "a packet", "CAP_NET_RAW");

    public static void Bind(Descriptor socket, Link link, bool receive)
    {
        ushort protocol = receive ? BinaryPrimitives.ReverseEndianness((ushort)3 /* ETH_P_ALL */) : default;
        Errno.Check(socket.TryBind(new Address(Family, protocol, link.Index, 0, 0, 0)) ? 0 : -1, "bind a packet socket");
    }

    /// <summary>False once the interface has been deleted or moved away, even if it is back with the same index.</summary>
    public static unsafe bool IsBound(int socket)
    {
        Address address = default;
        int length = sizeof(Address);
        return Libc.GetAddress(socket, &address, ref length) == 0 && address.Index > 0;
    }

    /// <summary>Lasts as long as the socket, so a killed process leaves nothing changed.</summary>
    public static void MakePromiscuous(Descriptor socket, Link link) =>
        socket.Set(Level, 1 /* PACKET_ADD_MEMBERSHIP */, new Membership(link.Index, 1 /* PACKET_MR_PROMISC */, 0, 0), "enter promiscuous mode");

    /// <summary>Leaves out what this or any other program sends through the interface.</summary>
    public static unsafe void IgnoreOutgoing(int socket)
    {
        int yes = 1;
        Errno.Check(Libc.SetOption(socket, Level, 23 /* PACKET_IGNORE_OUTGOING */, &yes, sizeof(int)), "ignore outgoing frames");
    }

    /// <summary>The frames that have come since the last call, and those of them that were dropped.</summary>
    public static (long Arrived, long Dropped) TakeCounts(Descriptor socket)
    {
        uint[] counts = socket.Get<uint>(Level, 6 /* PACKET_STATISTICS */, 2);
        return (counts[0], counts[1]);
    }

    [StructLayout(LayoutKind.Sequential)]
    private readonly record struct Address(ushort Family, ushort Protocol, int Index, int Unused1, int Unused2, int Unused3);

    [StructLayout(LayoutKind.Sequential)]
    private readonly record struct Membership(int Index, ushort Type, ushort AddressLength, long Address);
}
