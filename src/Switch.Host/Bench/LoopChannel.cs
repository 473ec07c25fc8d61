using System.Runtime.InteropServices;
using Switch.Dataplane.Frames;

namespace Switch.Host.Bench;

/// <summary>
/// A channel that receives the same frames over and over, and counts what it is given to send.
/// </summary>
internal sealed class LoopChannel : IChannel
{
    private const int CacheLine = 64;

    private readonly byte[] _memory;
    private readonly Frame[] _frames;
    private int _next;

    /// <param name="frames">A whole number of batches.</param>
    public LoopChannel(IReadOnlyList<byte[]> frames)
    {
        int longest = frames.Select(frame => frame.Length).DefaultIfEmpty().Max();
        int linesPerFrame = (longest + CacheLine - 1) / CacheLine;
        int stride = linesPerFrame * CacheLine;
        _memory = GC.AllocateArray<byte>(stride * frames.Count, pinned: true);
        _frames = new Frame[frames.Count];
        for (int i = 0; i < frames.Count; i++)
        {
            nint address = Marshal.UnsafeAddrOfPinnedArrayElement(_memory, i * stride);
            _frames[i] = new Frame(address, frames[i].Length);
            frames[i].CopyTo(_frames[i].Bytes);
        }
    }

    public int Receive(Span<Frame> frames, PortCounters counters)
    {
        _frames.AsSpan(_next, frames.Length).CopyTo(frames);
        _next += frames.Length;
        if (_next == _frames.Length)
            _next = 0;
        return frames.Length;
    }

    public void Release() { }

    public int Send(ReadOnlySpan<Frame> frames, PortCounters counters)
    {
        counters.CountSent(frames);
        return 0;
    }
}
