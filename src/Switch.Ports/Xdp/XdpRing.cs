using System.Runtime.InteropServices;
using Switch.Ports.Linux;

namespace Switch.Ports.Xdp;

/// <summary><c>struct xdp_desc</c>: a frame, or a part of one, in the UMEM.</summary>
[StructLayout(LayoutKind.Sequential)]
internal readonly record struct XdpDescriptor(long Offset, int Length, int Options)
{
    public const int Continues = 1;

    public bool HasMoreParts => (Options & Continues) != 0;
}

/// <summary>
/// A ring shared with the kernel, where one side produces and the other consumes. Positions run freely and wrap.
/// Reading a position acquires, and writing one releases, so the entries before it are seen whole.
/// </summary>
internal readonly unsafe struct XdpRing<T>
    where T : unmanaged
{
    private readonly uint* _producer;
    private readonly uint* _consumer;
    private readonly uint* _flags;
    private readonly T* _entries;
    private readonly uint _mask;

    /// <param name="layout"><c>struct xdp_ring_offset</c>: producer, consumer, entries, flags.</param>
    public XdpRing(Descriptor socket, int size, ReadOnlySpan<long> layout, long mapOffset, Resources resources)
    {
        byte* start = (byte*)resources.Add(Mapping.Of(socket, (nint)layout[2] + (size * sizeof(T)), mapOffset)).Address;
        _producer = (uint*)(start + layout[0]);
        _consumer = (uint*)(start + layout[1]);
        _entries = (T*)(start + layout[2]);
        _flags = (uint*)(start + layout[3]);
        _mask = (uint)size - 1;
    }

    public uint Producer
    {
        get => Volatile.Read(ref *_producer);
        set => Volatile.Write(ref *_producer, value);
    }

    public uint Consumer
    {
        get => Volatile.Read(ref *_consumer);
        set => Volatile.Write(ref *_consumer, value);
    }

    /// <summary>The kernel will not look at this ring until a system call tells it to.</summary>
    public bool NeedsWakeup => (Volatile.Read(ref *_flags) & 1) != 0;

    public ref T this[uint position] => ref _entries[position & _mask];
}
