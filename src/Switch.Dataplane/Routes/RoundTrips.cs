namespace Switch.Dataplane.Routes;

/// <summary>A path's recent round trips, in milliseconds.</summary>
internal readonly record struct RoundTrips(long Latest, long Peak, long PeakAt)
{
    private const long HalfLife = 1000;

    /// <summary>A peak fades. The latest does not, since a long path is still long after an idle hour.</summary>
    public long SlowestAt(long now)
    {
        int halvings = (int)Math.Clamp((now - PeakAt) / HalfLife, 0, 63);
        return Math.Max(Latest, Peak >> halvings);
    }

    public RoundTrips With(long roundTrip, long now) =>
        roundTrip >= SlowestAt(now) ? new RoundTrips(roundTrip, roundTrip, now) : this with { Latest = roundTrip };
}
