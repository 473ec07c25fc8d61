namespace Switch.Dataplane.Protection;

/// <summary>The slowest recent round trip, in milliseconds. It fades by half every two seconds.</summary>
internal struct SlowestRoundTrip
{
    private const long HalfLife = 2000;

    private long _duration;
    private long _seenAt;

    public readonly long At(long now)
    {
        int halvings = (int)Math.Clamp((now - _seenAt) / HalfLife, 0, 63);
        return _duration >> halvings;
    }

    public void Add(long roundTrip, long now)
    {
        if (roundTrip < At(now))
            return;
        _duration = roundTrip;
        _seenAt = now;
    }
}
