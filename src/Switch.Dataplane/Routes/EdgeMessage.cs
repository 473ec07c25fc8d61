using System.Buffers.Binary;
using Switch.Dataplane.Frames;
using Switch.Wire;

namespace Switch.Dataplane.Routes;

/// <summary>
/// The Ethernet frames that edges make for each other. Their destination says what they are, and an edge never passes
/// one on: not from a host, and not to one.
/// </summary>
internal static class EdgeMessage
{
    /// <summary>Asks a LAN whether it leads to another access port.</summary>
    public const ulong LoopTestAddress = 0x0358_0000_0001;

    /// <summary>Tells the other edges where a host lives. Its source and VLAN tag are the host's.</summary>
    public const ulong AnnouncementAddress = 0x0358_0000_0002;

    private const ushort EtherType = 0x88B6;

    public static bool IsAddressed(ulong destination) => destination is LoopTestAddress or AnnouncementAddress;

    /// <summary>A frame of the least length, with zeros after its Ethernet header.</summary>
    /// <param name="tag">A VLAN tag, or 0.</param>
    public static Frame Build(FrameArena arena, ulong destination, ulong source, uint tag, out Span<byte> payload)
    {
        Frame frame = arena.Take(Ethernet.MinimumLength);
        frame.Bytes.Clear();
        Ethernet.WriteAddresses(frame.Bytes, destination, source);

        Span<byte> rest = frame.Bytes[Ethernet.TypeOffset..];
        if (tag != 0)
        {
            BinaryPrimitives.WriteUInt32BigEndian(rest, tag);
            rest = rest[Ethernet.TagLength..];
        }

        BinaryPrimitives.WriteUInt16BigEndian(rest, EtherType);
        payload = rest[sizeof(ushort)..];
        return frame;
    }
}
