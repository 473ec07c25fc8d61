using System.Diagnostics;

namespace Switch.Ports.Live;

/// <summary>The clock of a running switch. It counts milliseconds, and never goes back.</summary>
internal static class Clock
{
    private static readonly long TicksPerMillisecond = Stopwatch.Frequency / 1000;

    public static long Now => At(Stopwatch.GetTimestamp());

    /// <summary>The time of a <see cref="Stopwatch"/> timestamp.</summary>
    public static long At(long timestamp) => timestamp / TicksPerMillisecond;
}
