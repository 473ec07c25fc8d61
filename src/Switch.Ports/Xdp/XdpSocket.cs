using System.Diagnostics;
using System.Runtime.InteropServices;
using Switch.Ports.Linux;

namespace Switch.Ports.Xdp;

/// <summary>
/// An AF_XDP socket bound to one queue, with its four rings and its memory. Sockets share no memory, although that would
/// save a copy: the kernel keeps 128 bytes on every chunk for each sharer, so the total would grow with their square.
/// </summary>
internal sealed class XdpSocket
{
    private const ushort Family = 44;
    private const int Level = 283;
    private const int SendBufferBytes = 4 << 20;

    private static bool? _kernelHasMultiBuffer;

    /// <param name="sends">Whether it gets chunks to send from, after those to receive in.</param>
    public XdpSocket(Link link, int queue, XdpLayout layout, bool sends, Resources resources)
    {
        Layout = layout;
        int chunks = layout.ReceiveChunks + (sends ? XdpLayout.SendChunks : 0);
        Mapping memory = resources.Add(Mapping.Allocate((nint)chunks * layout.ChunkSize));
        Memory = memory.Address;
        Descriptor = resources.Add(OpenDescriptor());
        Register(memory);

        Descriptor.Set(Level, 2 /* XDP_RX_RING */, layout.ReceiveSlots, "make an AF_XDP ring");
        Descriptor.Set(Level, 3 /* XDP_TX_RING */, XdpLayout.SendChunks, "make an AF_XDP ring");
        Descriptor.Set(Level, 5 /* XDP_UMEM_FILL_RING */, layout.ReceiveSlots, "make an AF_XDP ring");
        Descriptor.Set(Level, 6 /* XDP_UMEM_COMPLETION_RING */, XdpLayout.SendChunks, "make an AF_XDP ring");
        Descriptor.SetBufferSize(receive: false, SendBufferBytes);

        // Before Linux 6.17 this fails, and one call sends at most 32 frames.
        Descriptor.TrySet(Level, 9 /* XDP_MAX_TX_SKB_BUDGET */, XdpLayout.SendChunks);

        Span<long> offsets = Descriptor.Get<long>(Level, 1 /* XDP_MMAP_OFFSETS */, 16);
        Received = new(Descriptor, layout.ReceiveSlots, offsets[..4], 0, resources);
        Transmit = new(Descriptor, XdpLayout.SendChunks, offsets[4..], 0x8000_0000, resources);
        Fill = new(Descriptor, layout.ReceiveSlots, offsets[8..], 0x1_0000_0000, resources);
        Completed = new(Descriptor, XdpLayout.SendChunks, offsets[12..], 0x1_8000_0000, resources);

        // A zero-copy driver fills the card's ring during the bind, so the chunks must be there by then.
        XdpRing<long> fill = Fill;
        for (uint chunk = 0; chunk < layout.ReceiveChunks; chunk++)
            fill[chunk] = chunk * layout.ChunkSize;
        fill.Producer = (uint)layout.ReceiveChunks;

        IsMultiBuffer = WouldBeMultiBuffer(layout, link.Mtu);
        BindFlags mode = layout.IsZeroCopy ? BindFlags.ZeroCopy : BindFlags.Copy;
        BindFlags flags = mode | BindFlags.NeedWakeup | (IsMultiBuffer ? BindFlags.MultiBuffer : 0);
        Bind(new Address(Family, flags, link.Index, queue, SharedSocket: 0));
    }

    [Flags]
    private enum BindFlags : ushort
    {
        Copy = 2,
        ZeroCopy = 4,
        NeedWakeup = 8,
        MultiBuffer = 16,
    }

    public Descriptor Descriptor { get; }

    public XdpLayout Layout { get; }

    /// <summary>The address that the rings' offsets count from.</summary>
    public nint Memory { get; }

    public XdpRing<long> Fill { get; }

    public XdpRing<XdpDescriptor> Received { get; }

    public XdpRing<XdpDescriptor> Transmit { get; }

    public XdpRing<long> Completed { get; }

    /// <summary>Frames may span chunks.</summary>
    public bool IsMultiBuffer { get; }

    /// <summary>That takes Linux 6.6. Many drivers have no zero-copy mode for it, so they are asked only if need be.</summary>
    public static bool WouldBeMultiBuffer(XdpLayout layout, int mtu) =>
        (!layout.IsZeroCopy || layout.PartsOf(mtu) > 1) && (_kernelHasMultiBuffer ??= AskKernelForMultiBuffer());

    /// <summary>The frames dropped on their way to this socket, and those of them that were too long for it.</summary>
    public (long All, long TooLong) ReadDrops()
    {
        long[] statistics = Descriptor.Get<long>(Level, 7 /* XDP_STATISTICS */, 6);
        long dropped = statistics[0];
        long foundRingFull = statistics[3];
        long foundNoChunk = statistics[4];

        // Where each frame takes one chunk, a frame that was dropped although it found one was too long.
        bool canTell = !IsMultiBuffer && !Layout.IsZeroCopy;
        return (dropped + foundRingFull, canTell ? dropped - foundNoChunk : 0);
    }

    private static Descriptor OpenDescriptor() => Descriptor.RawSocket(Family, 0, "an AF_XDP", "CAP_NET_RAW");

    // The kernel checks the flags before it looks for the interface, and no interface has the index 0.
    private static bool AskKernelForMultiBuffer()
    {
        using Descriptor socket = OpenDescriptor();
        var nowhere = new Address(Family, BindFlags.MultiBuffer, Index: 0, Queue: 0, SharedSocket: 0);
        return !socket.TryBind(nowhere) && Errno.Last == Errno.NoDevice;
    }

    private void Register(Mapping memory)
    {
        var registration = new Registration(memory.Address, memory.Length, Layout.ChunkSize, Headroom: 0);
        if (Descriptor.TrySet(Level, 4 /* XDP_UMEM_REG */, registration))
            return;
        if (Errno.Last != Errno.NoBuffers)
            throw Errno.Failure(Errno.Last, "register AF_XDP memory");

        long megabytes = (memory.Length + (1 << 20) - 1) >> 20;
        throw new PortException($"cannot lock {megabytes} MB for each AF_XDP queue: raise 'ulimit -l', or grant CAP_IPC_LOCK");
    }

    // The kernel frees a closed socket's queue a little later, so a quick restart finds it busy.
    private void Bind(Address address)
    {
        long start = Stopwatch.GetTimestamp();
        while (!Descriptor.TryBind(address))
        {
            int errno = Errno.Last;
            if (errno != Errno.Busy)
                throw Errno.Failure(errno, $"bind AF_XDP to queue {address.Queue}");
            if (Stopwatch.GetElapsedTime(start) > TimeSpan.FromSeconds(2))
                throw new PortException($"another AF_XDP socket holds queue {address.Queue}: stop its owner", errno);
            Thread.Sleep(2);
        }
    }

    /// <summary><c>struct sockaddr_xdp</c>.</summary>
    [StructLayout(LayoutKind.Sequential)]
    private readonly record struct Address(ushort Family, BindFlags Flags, int Index, int Queue, int SharedSocket);

    /// <summary><c>struct xdp_umem_reg</c>.</summary>
    [StructLayout(LayoutKind.Sequential)]
    private readonly record struct Registration(long Start, long Length, int ChunkSize, int Headroom);
}
