namespace Switch.Dataplane.Protection;

/// <summary>
/// How long a path may be silent, in milliseconds, and the intervals that follow from that. They all scale with the
/// slowest recent round trip, so a busy network gets fewer probes and more time.
/// </summary>
internal readonly record struct Patience(long Silence)
{
    private const long Shortest = 25;
    private const long Longest = 2000;
    private const int RoundTrips = 6;

    /// <summary>Between probes of a path that answers.</summary>
    public long SettledInterval => 2 * Silence / 5;

    /// <summary>Between probes of a path whose last one is still unanswered.</summary>
    public long UrgentInterval => Silence / 5;

    /// <summary>How far into a path's silence a probe of another must have been sent, to count against it.</summary>
    public long WitnessDelay => Silence / 3;

    /// <summary>
    /// The silence after which nothing is urgent: if no witness has answered by now, the peer is cut off.
    /// </summary>
    public long GiveUp => 8 * Silence;

    public static Patience For(long slowestRoundTrip) =>
        new(Math.Clamp(RoundTrips * slowestRoundTrip, Shortest, Longest));
}
