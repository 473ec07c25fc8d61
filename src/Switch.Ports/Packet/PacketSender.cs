using System.Runtime.InteropServices;
using Switch.Dataplane.Forwarding;
using Switch.Ports.Linux;

namespace Switch.Ports.Packet;

/// <summary>
/// A channel that only sends: a batch in one <c>sendmmsg</c>, straight from where the frames lie.
/// It goes through the interface's queueing discipline, so that <c>tc</c> and <c>tcpdump</c> work.
/// </summary>
internal class PacketSender : IChannel
{
    private readonly Message[] _messages = GC.AllocateArray<Message>(Pipeline.BatchSize, pinned: true);
    private readonly Segment[] _segments = GC.AllocateArray<Segment>(Pipeline.BatchSize, pinned: true);
    private readonly Descriptor _socket;

    public PacketSender(Link link, Resources resources)
    {
        _socket = resources.Add(PacketSocket.Open());
        _socket.SetBufferSize(receive: false, 4 << 20);
        PacketSocket.Bind(_socket, link, receive: false);
        PacketSocket.MakePromiscuous(_socket, link);
        for (int i = 0; i < _messages.Length; i++)
            _messages[i] = new Message { Segments = Marshal.UnsafeAddrOfPinnedArrayElement(_segments, i), SegmentCount = 1 };
    }

    public virtual IReadOnlyList<int> Descriptors => [];

    public virtual int Receive(Span<Frame> frames, PortCounters counters) => 0;

    public virtual void Release()
    {
    }

    public unsafe void Send(ReadOnlySpan<Frame> frames, PortCounters counters)
    {
        for (int i = 0; i < frames.Length; i++)
            _segments[i] = new Segment(frames[i].Address, frames[i].Length);

        // The call stops at a frame that fails, and tells the error only if that frame was its first.
        for (int next = 0; next < frames.Length;)
        {
            int sent = Libc.SendMany(_socket.Value, (void*)Marshal.UnsafeAddrOfPinnedArrayElement(_messages, next), frames.Length - next, Libc.DontWait);
            if (sent > 0)
                counters.CountSent(frames.Slice(next, sent));
            else
                counters.Drop(SendFailure.ReasonOf(Errno.Last));
            next += Math.Max(sent, 1);
        }
    }

    /// <summary><c>struct iovec</c>.</summary>
    [StructLayout(LayoutKind.Sequential)]
    private readonly record struct Segment(nint Address, nint Length);

    /// <summary><c>struct mmsghdr</c>.</summary>
    [StructLayout(LayoutKind.Explicit, Size = 64)]
    private struct Message
    {
        [FieldOffset(16)]
        public nint Segments;

        [FieldOffset(24)]
        public nint SegmentCount;
    }
}
