using System.Diagnostics;
using System.Numerics;
using System.Runtime.InteropServices;
using Switch.Ports.Linux;
using Switch.Wire;

namespace Switch.Ports.Xdp;

/// <summary>An AF_XDP socket bound to one queue, and its four rings.</summary>
internal sealed class XdpSocket
{
    /// <summary>The most chunks that one socket may have on their way out, so that a stuck port starves no other.</summary>
    public const int TransmitSlots = 512;

    private const ushort Family = 44;
    private const int Level = 283;
    private const ushort SharedUmem = 1, NeedWakeup = 8, MultiBuffer = 16;

    private readonly bool _isVeth;

    private XdpSocket(Link link, int queue, Umem umem, XdpSocket? shared, ushort flags, Resources resources)
    {
        (ReceiveSlots, _isVeth) = (ReceiveSlotsFor(link), link.IsVeth);
        Descriptor = resources.Add(Descriptor.RawSocket(Family, 0, "an AF_XDP", "CAP_NET_RAW"));
        if (shared is null && !Descriptor.TrySet(Level, 4 /* XDP_UMEM_REG */, new Registration(umem.Start, umem.Length, Umem.ChunkSize, 0)))
        {
            throw Errno.Last == Errno.NoBuffers
                ? new PortException($"cannot lock {(umem.Length >> 20) + 1} MB for AF_XDP: raise 'ulimit -l', or grant CAP_IPC_LOCK")
                : Errno.Failure(Errno.Last, "register AF_XDP memory");
        }

        Descriptor.Set(Level, 2 /* XDP_RX_RING */, ReceiveSlots, "make an AF_XDP ring");
        Descriptor.Set(Level, 3 /* XDP_TX_RING */, TransmitSlots, "make an AF_XDP ring");
        Descriptor.Set(Level, 5 /* XDP_UMEM_FILL_RING */, ReceiveSlots, "make an AF_XDP ring");
        Descriptor.Set(Level, 6 /* XDP_UMEM_COMPLETION_RING */, TransmitSlots, "make an AF_XDP ring");
        Descriptor.SetBufferSize(receive: false, 4 << 20);

        // Before Linux 6.17 this fails, and one call sends at most 32 frames.
        Descriptor.TrySet(Level, 9 /* XDP_MAX_TX_SKB_BUDGET */, TransmitSlots);

        Span<long> layout = Descriptor.Get<long>(Level, 1 /* XDP_MMAP_OFFSETS */, 16);
        Received = new(Descriptor, ReceiveSlots, layout[..4], 0, resources);
        Transmit = new(Descriptor, TransmitSlots, layout[4..], 0x8000_0000, resources);
        Fill = new(Descriptor, ReceiveSlots, layout[8..], 0x1_0000_0000, resources);
        Completed = new(Descriptor, TransmitSlots, layout[12..], 0x1_8000_0000, resources);

        Bind(new Address(Family, flags, link.Index, queue, shared?.Descriptor.Value ?? 0));
        IsMultiBuffer = shared?.IsMultiBuffer ?? (flags & MultiBuffer) != 0;
        IsZeroCopy = (Descriptor.Get<int>(Level, 8 /* XDP_OPTIONS */, 1)[0] & 1) != 0;
    }

    public Descriptor Descriptor { get; }

    public int ReceiveSlots { get; }

    public XdpRing<long> Fill { get; }

    public XdpRing<XdpDescriptor> Received { get; }

    public XdpRing<XdpDescriptor> Transmit { get; }

    public XdpRing<long> Completed { get; }

    /// <summary>Frames may span chunks (Linux 6.6).</summary>
    public bool IsMultiBuffer { get; }

    public bool IsZeroCopy { get; }

    /// <summary>Frames dropped for want of a buffer or of room in the ring.</summary>
    public long Drops => Descriptor.Get<long>(Level, 7 /* XDP_STATISTICS */, 6) is var counts ? counts[0] + counts[3] : 0;

    /// <summary>The chunks that a full-size frame with two VLAN tags arrives in.</summary>
    public static int PartsOf(Link link) => (link.Mtu + Ethernet.LongestHeader + Umem.LongestInChunk - 1) / Umem.LongestInChunk;

    public static int ReceiveSlotsFor(Link link) => OpenPort.RingFrames * (int)BitOperations.RoundUpToPowerOf2((uint)PartsOf(link));

    /// <summary>Opens a socket on the memory's existing registration, or on one of its own where the driver cannot share that.</summary>
    public static XdpSocket Open(Link link, int queue, Umem umem, Resources owner)
    {
        // Asking for multi-buffer can cost a driver its zero-copy mode, so hardware is asked only if the MTU needs it.
        bool spans = link.IsVeth || PartsOf(link) > 1;

        // Sharers all get the first socket's mode, and a veth has no zero-copy to pass on.
        XdpSocket? shared = umem.Registrations.Find(first => first.Descriptor.Value >= 0 && first._isVeth == link.IsVeth && (first.IsMultiBuffer || !spans));
        ushort[] choices = [.. shared is null ? [] : (ushort[])[SharedUmem], .. spans ? (ushort[])[NeedWakeup | MultiBuffer] : [], NeedWakeup];
        for (int i = 0; ; i++)
        {
            try
            {
                return Resources.Open(resources =>
                {
                    var socket = new XdpSocket(link, queue, umem, choices[i] == SharedUmem ? shared : null, choices[i], resources);
                    owner.Add(resources);
                    if (choices[i] != SharedUmem)
                        umem.Registrations.Add(socket);
                    return socket;
                });
            }
            catch (PortException error) when (i + 1 < choices.Length && error.Errno != Errno.Busy)
            {
            }
        }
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

    [StructLayout(LayoutKind.Sequential)]
    private readonly record struct Address(ushort Family, ushort Flags, int Index, int Queue, int SharedSocket);

    [StructLayout(LayoutKind.Sequential)]
    private readonly record struct Registration(long Start, long Length, int ChunkSize, int Headroom);
}
