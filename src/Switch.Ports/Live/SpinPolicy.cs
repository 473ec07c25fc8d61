using System.Diagnostics;
using Switch.Dataplane.Frames;

namespace Switch.Ports.Live;

/// <summary>Says whether a worker that has found its ports empty polls on, or goes to sleep.</summary>
/// <param name="asked">How long the operator wants it to poll after any frame.</param>
internal struct SpinPolicy(TimeSpan asked)
{
    // Unasked, spinning pays only under load. After a lone frame it would keep the next switch on this core waiting.
    private const int FramesThatMeanLoad = 4 * Batch.Size;
    private static readonly long TicksUnderLoad = TicksOf(TimeSpan.FromMicroseconds(20));

    private readonly long _askedTicks = TicksOf(asked);
    private long _framesSinceSleep;
    private long? _emptySince;

    public void NoteFrames(int count)
    {
        _framesSinceSleep += count;
        _emptySince = null;
    }

    /// <summary>Call it each time that the ports are empty. After false, the worker is taken to have slept.</summary>
    /// <param name="timestamp">From <see cref="Stopwatch"/>.</param>
    public bool ShouldSpin(long timestamp)
    {
        _emptySince ??= timestamp;
        long unaskedTicks = _framesSinceSleep >= FramesThatMeanLoad ? TicksUnderLoad : 0;
        bool hasTimeLeft = timestamp - _emptySince < Math.Max(_askedTicks, unaskedTicks);
        if (_framesSinceSleep > 0 && hasTimeLeft)
            return true;

        _framesSinceSleep = 0;
        return false;
    }

    private static long TicksOf(TimeSpan time) => (long)(time.TotalSeconds * Stopwatch.Frequency);
}
