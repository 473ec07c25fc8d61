using Switch.Dataplane.Routes;

namespace Switch.Dataplane.Protection;

/// <summary>
/// What the monitor's probes carry, and their answers bring back. From the highest bit: 0, which tells it from an
/// operator's; whether it is an inquiry; the path's id; and the low half of the time at which it was sent.
/// </summary>
internal readonly record struct ProbeToken(ulong Bits)
{
    private const int IdShift = 32;
    private const ulong Inquiry = 1UL << (IdShift + PathHealth.IdBits);

    /// <summary>It asks after the path that it names, and travels by another.</summary>
    public bool IsInquiry => (Bits & Inquiry) != 0;

    public uint PathId => (uint)((Bits & ~Inquiry) >> IdShift);

    public static ProbeToken Of(EdgePath path, long now, bool isInquiry) =>
        new((isInquiry ? Inquiry : 0) | ((ulong)path.Health.Id << IdShift) | (uint)now);

    public long AgeAt(long now) => (int)((uint)now - (uint)Bits);
}

/// <summary>A probe that the monitor wants sent along a path.</summary>
/// <param name="About">For an inquiry, the silent path whose data it asks after.</param>
internal readonly record struct DueProbe(EdgePath Path, ProbeToken Token, EdgePath? About = null);
