using Switch.Dataplane.Decision;
using Switch.Dataplane.Forwarding;
using Switch.Ports.Linux;

namespace Switch.Ports.Xdp;

/// <summary>The receiving half of one socket. It lends frames in their chunks, and then gives those back to the kernel.</summary>
internal sealed class XdpReceiver(XdpSocket socket, SpillBuffer spill)
{
    private readonly XdpRing<XdpDescriptor> _received = socket.Received;
    private readonly XdpRing<long> _fill = socket.Fill;
    private readonly nint _memory = socket.Memory;
    private readonly long _chunkMask = -socket.Layout.ChunkSize;
    private uint _filled = socket.Fill.Producer;
    private uint _next;
    private uint _lentUpTo;

    public int Descriptor => socket.Descriptor.Value;

    public int Receive(Span<Frame> frames, PortCounters counters)
    {
        int count = 0;
        uint end = _received.Producer;
        spill.Clear();
        while (_lentUpTo != end && count < frames.Length)
        {
            XdpDescriptor descriptor = _received[_lentUpTo];
            if (!descriptor.HasMoreParts)
            {
                frames[count++] = FrameOf(descriptor);
                _lentUpTo++;
                continue;
            }

            if (!spill.HasRoom)
                break;
            int length = JoinParts();
            if (length <= Frame.MaxMergedLength)
                frames[count++] = spill.Keep(length);
            else
                counters.Refuse(DropReason.TooBig);
        }

        if (count == 0 && _lentUpTo != _next)
            Release();
        return count;
    }

    public void Release()
    {
        for (; _next != _lentUpTo; _next++)
            _fill[_filled++] = _received[_next].Offset & _chunkMask;
        _received.Consumer = _next;
        _fill.Producer = _filled;
        if (_fill.NeedsWakeup && socket.Layout.IsZeroCopy)
            Libc.Receive(Descriptor, [], 0, Libc.DontWait);
    }

    private Frame FrameOf(XdpDescriptor descriptor) => new(_memory + (nint)descriptor.Offset, descriptor.Length);

    // Copies as much as fits, and returns the whole length. The kernel publishes all the parts of a frame at once.
    private int JoinParts()
    {
        int length = 0;
        XdpDescriptor part;
        do
        {
            part = _received[_lentUpTo++];
            if (length + part.Length <= Frame.MaxMergedLength)
                FrameOf(part).Bytes.CopyTo(spill.Next.Bytes[length..]);
            length += part.Length;
        } while (part.HasMoreParts);

        return length;
    }
}
