using Switch.Dataplane.Routes;

namespace Switch.Dataplane.Protection;

/// <summary>
/// How long a path may be silent, in milliseconds, and the intervals that follow from that. They scale with the path's
/// own round trip, so a long path gets fewer probes and more time, and costs the others nothing.
/// </summary>
internal readonly record struct Patience(long Silence)
{
    /// <summary>
    /// The probes that must be lost in a row. With 5% loss on five links, chance does that every six hours.
    /// </summary>
    public const int Misses = 16;

    /// <summary>The looks at a silent path that must find no task waiting for a CPU.</summary>
    public const int CalmLooks = 4;

    private const long Shortest = 25;
    private const long Longest = 5000;
    private const int RoundTrips = 3;

    // Nothing tells a path that has never answered from a very long one.
    private const long BeforeFirstAnswer = 1000;
    private const long ExtraOnFullCpus = 2000;

    /// <summary>Between probes of a path that answers.</summary>
    public long SettledInterval => 2 * Silence / 5;

    /// <summary>Between the first probes of a silent path.</summary>
    public long UrgentInterval => Silence / Misses;

    /// <summary>Between the later ones, and between the questions that other paths carry on its behalf.</summary>
    public long InquiryInterval => Silence / 5;

    /// <summary>How long after the peer has seen something arrive the next such news is overdue.</summary>
    public long NewsLasts => 2 * SettledInterval;

    /// <summary>How far into a path's silence a probe of another must have been sent, to count against it.</summary>
    public long WitnessDelay => Silence / 3;

    /// <summary>The silence after which nothing is urgent: if no witness has answered, the peer is cut off.</summary>
    public long GiveUp => 8 * Silence;

    /// <summary>The silence that full CPUs no longer excuse.</summary>
    public long OnFullCpus => Silence + ExtraOnFullCpus;

    public static Patience For(PathHealth health, long now)
    {
        if (!health.HasAnswered)
            return new Patience(BeforeFirstAnswer);
        return new Patience(Math.Clamp(RoundTrips * health.RoundTrips.SlowestAt(now), Shortest, Longest));
    }
}
