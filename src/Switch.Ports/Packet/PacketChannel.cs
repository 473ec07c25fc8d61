using System.Buffers.Binary;
using System.Numerics;
using System.Runtime.InteropServices;
using Switch.Dataplane.Decision;
using Switch.Dataplane.Forwarding;
using Switch.Ports.Linux;
using Switch.Wire;

namespace Switch.Ports.Packet;

/// <summary>
/// Receives through a mapped ring, and lends frames where they lie. The ring is TPACKET_V2, because V3 holds a lone
/// frame back until its block times out. A frame too long for a slot, such as a TSO frame, is read from the socket.
/// </summary>
internal sealed unsafe class PacketChannel : PacketSender
{
    private const int SlotOverhead = 128;
    private const int LargestSlot = 16384;

    private readonly SpillBuffer _spill;
    private readonly nint _ring;
    private readonly int _slotSize;
    private int _next;
    private int _lent;

    /// <summary>Sets up the ring. Frames start to arrive when <see cref="Socket"/> is bound.</summary>
    public PacketChannel(PortRequest request, SpillBuffer spill, Resources resources)
        : base(request, resources)
    {
        _spill = spill;
        Socket = resources.Add(PacketSocket.Open());
        Descriptors = [Socket.Value];
        _slotSize = Math.Clamp((int)BitOperations.RoundUpToPowerOf2((uint)(request.Link.Mtu + SlotOverhead)), 2048, LargestSlot);
        const int BlockSize = 65536;
        int length = _slotSize * OpenPort.RingFrames;
        PacketSocket.IgnoreOutgoing(Socket.Value);
        LongFrames.Enable(Socket);
        Socket.Set(PacketSocket.Level, 10 /* PACKET_VERSION */, 1 /* TPACKET_V2 */, "choose the ring version");
        Socket.Set(PacketSocket.Level, VirtioHeader.Option, 1, "ask for offload headers");
        Socket.Set(PacketSocket.Level, 5 /* PACKET_RX_RING */, new RingRequest(BlockSize, length / BlockSize, _slotSize, OpenPort.RingFrames), "make the receive ring");
        _ring = resources.Add(Mapping.Of(Socket, length)).Address;
    }

    [Flags]
    private enum SlotStatus : uint
    {
        Kernel = 0,
        User = 1,
        WholeFrameOnSocket = 2,
        HasTag = 0x10,
    }

    public Descriptor Socket { get; }

    public override IReadOnlyList<int> Descriptors { get; }

    /// <summary>Whether half of the ring is waiting to be read. Any thread may ask.</summary>
    public bool IsCrowded => IsWaiting(SlotAt(_next + (OpenPort.RingFrames / 2)));

    /// <summary>How many batches have been read from a crowded ring. Any thread may ask.</summary>
    public long CrowdedBatches { get; private set; }

    public override int Receive(Span<Frame> frames, PortCounters counters)
    {
        int count = 0;
        _spill.Clear();
        while (_lent < frames.Length && _spill.HasRoom)
        {
            Slot* slot = SlotAt(_next + _lent);
            if (!IsWaiting(slot))
                break;
            _lent++;

            var frame = new Frame((nint)slot + slot->MacOffset, (int)slot->Captured);
            VirtioHeader offload = ((VirtioHeader*)frame.Address)[-1];
            if (slot->Captured != slot->Length && !TryReadWhole(slot, ref frame, counters))
                continue;
            int tag = 0;
            if (((SlotStatus)slot->Status & SlotStatus.HasTag) != 0)
                (frame, tag) = (RestoreTag(frame, slot), Ethernet.TagLength);
            frames[count++] = new Frame(frame.Address, frame.Length, offload.ToRequest(tag));
        }

        if (count == 0)
            Release();
        return count;
    }

    public override void Release()
    {
        if (_lent > 0 && IsCrowded)
            CrowdedBatches++;
        for (; _lent > 0; _lent--)
            Volatile.Write(ref SlotAt(_next++)->Status, (uint)SlotStatus.Kernel);
    }

    private static bool IsWaiting(Slot* slot) => ((SlotStatus)Volatile.Read(ref slot->Status) & SlotStatus.User) != 0;

    // The kernel moves the outer VLAN tag into metadata. The offload header before the frame, now read, makes room for it.
    private static Frame RestoreTag(Frame frame, Slot* slot)
    {
        var tagged = new Frame(frame.Address - Ethernet.TagLength, frame.Length + Ethernet.TagLength);
        frame.Bytes[..Ethernet.TypeOffset].CopyTo(tagged.Bytes);
        BinaryPrimitives.WriteUInt32BigEndian(tagged.Bytes[Ethernet.TypeOffset..], ((uint)slot->TagType << 16) | slot->TagControl);
        return tagged;
    }

    private Slot* SlotAt(int position) => (Slot*)(_ring + ((position & (OpenPort.RingFrames - 1)) * _slotSize));

    private bool TryReadWhole(Slot* slot, ref Frame frame, PortCounters counters)
    {
        bool isQueued = ((SlotStatus)slot->Status & SlotStatus.WholeFrameOnSocket) != 0;
        int length = isQueued ? LongFrames.Read(Socket.Value, _spill.Next.Bytes) : -1;
        bool isTooBig = slot->Length > Frame.MaxMergedLength;
        if (isTooBig || length != VirtioHeader.Length + slot->Length)
        {
            counters.Refuse(isTooBig ? DropReason.TooBig : DropReason.KernelDrop);
            return false;
        }

        frame = _spill.Keep(length).Slice(VirtioHeader.Length, length);
        return true;
    }

    /// <summary><c>struct tpacket_req</c>.</summary>
    [StructLayout(LayoutKind.Sequential)]
    private readonly record struct RingRequest(int BlockSize, int Blocks, int SlotSize, int Slots);

    /// <summary><c>struct tpacket2_hdr</c>.</summary>
    [StructLayout(LayoutKind.Sequential)]
    private struct Slot
    {
        public uint Status;
        public uint Length;
        public uint Captured;
        public ushort MacOffset;
        public ushort NetworkOffset;
        public uint Seconds;
        public uint Nanoseconds;
        public ushort TagControl;
        public ushort TagType;
    }
}
