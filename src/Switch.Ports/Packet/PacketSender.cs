using System.Runtime.InteropServices;
using Switch.Dataplane.Forwarding;
using Switch.Dataplane.Offloads;
using Switch.Ports.Linux;

namespace Switch.Ports.Packet;

/// <summary>
/// A channel that only sends: a batch in one <c>sendmmsg</c>, straight from where the frames lie.
/// It goes through the interface's queueing discipline, so that <c>tc</c> and <c>tcpdump</c> work.
/// </summary>
internal class PacketSender : IChannel, ISender
{
    private const int PrefixRoom = VirtioHeader.Length + TcpRun.LongestHeader;

    private readonly Message[] _messages = GC.AllocateArray<Message>(Pipeline.BatchSize, pinned: true);
    private readonly Part[] _parts = GC.AllocateArray<Part>(2 * Pipeline.BatchSize, pinned: true);

    // The first frame of each message, and then the end.
    private readonly int[] _firstFrames = new int[Pipeline.BatchSize + 1];

    // What goes before each message's payloads. Null unless runs of TCP are joined.
    private readonly byte[]? _prefixes;
    private readonly Descriptor _socket;

    public PacketSender(PortRequest request, Resources resources)
    {
        _socket = resources.Add(PacketSocket.Open());
        _socket.SetBufferSize(receive: false, 4 << 20);
        PacketSocket.Bind(_socket, request.Link, receive: false);
        PacketSocket.MakePromiscuous(_socket, request.Link);

        // A card would only cut a run up again, and a rate limit should see frames as a wire would.
        if (request is { IsAccess: true, Link: { IsVeth: true, IsShaped: false } } && _socket.TrySet(PacketSocket.Level, VirtioHeader.Option, 1))
            _prefixes = GC.AllocateArray<byte>(Pipeline.BatchSize * PrefixRoom, pinned: true);
    }

    public int SendingSocket => _socket.Value;

    public virtual IReadOnlyList<int> Descriptors => [];

    public virtual int Receive(Span<Frame> frames, PortCounters counters) => 0;

    public virtual void Release()
    {
    }

    public unsafe void Send(ReadOnlySpan<Frame> frames, PortCounters counters)
    {
        // The call stops at a message that fails, and tells the error only if that one was its first.
        for (int count = Compose(frames), next = 0; next < count;)
        {
            int sent = Libc.SendMany(_socket.Value, (void*)Marshal.UnsafeAddrOfPinnedArrayElement(_messages, next), count - next, Libc.DontWait);
            ReadOnlySpan<Frame> done = frames[_firstFrames[next].._firstFrames[next += Math.Max(sent, 1)]];
            if (sent > 0)
            {
                counters.CountSent(done);
                continue;
            }

            counters.Drop(SendFailure.ReasonOf(Errno.Last), done.Length);
        }
    }

    private int Compose(ReadOnlySpan<Frame> frames)
    {
        int messages = 0;
        for (int next = 0, parts = 0; next < frames.Length; _firstFrames[++messages] = next)
        {
            int firstPart = parts;
            TcpRun run = _prefixes is null ? default : TcpRun.Of(frames[next..]);
            int skipped = run.Count > 1 ? run.HeaderLength : 0;
            if (_prefixes is not null)
            {
                var prefix = new Frame(Marshal.UnsafeAddrOfPinnedArrayElement(_prefixes, messages * PrefixRoom), VirtioHeader.Length + skipped);
                MemoryMarshal.Write(prefix.Bytes, run.Count > 1 ? VirtioHeader.For(run, run.WriteHeader(frames[next..], prefix.Bytes[VirtioHeader.Length..])) : default);
                _parts[parts++] = new Part(prefix.Address, prefix.Length);
            }

            for (int end = next + Math.Max(1, run.Count); next < end; next++)
                _parts[parts++] = new Part(frames[next].Address + skipped, frames[next].Length - skipped);
            (_messages[messages].Parts, _messages[messages].PartCount) = (Marshal.UnsafeAddrOfPinnedArrayElement(_parts, firstPart), parts - firstPart);
        }

        return messages;
    }

    /// <summary><c>struct iovec</c>.</summary>
    [StructLayout(LayoutKind.Sequential)]
    private readonly record struct Part(nint Address, nint Length);

    /// <summary><c>struct mmsghdr</c>.</summary>
    [StructLayout(LayoutKind.Explicit, Size = 64)]
    private struct Message
    {
        [FieldOffset(16)]
        public nint Parts;

        [FieldOffset(24)]
        public nint PartCount;
    }
}
