namespace Switch.Dataplane.Routes;

/// <summary>
/// What probes have shown of one path. The data path reads <see cref="IsDead"/> and sets <see cref="Used"/> with no
/// lock.
/// The rest belongs to the path monitor, under its lock.
/// </summary>
internal sealed class PathHealth
{
    public const long ShortestHoldDown = 1000;
    public const long NotSteady = long.MaxValue;
    public const long Never = long.MinValue;

    private static uint _lastId;

    /// <summary>Names the path in probes. It has 31 bits, and differs between snapshots.</summary>
    public uint Id { get; } = Interlocked.Increment(ref _lastId) & int.MaxValue;

    public bool IsDead { get; set; }

    public bool HasAnswered { get; set; }

    /// <summary>Alive, with no probe outstanding.</summary>
    public bool IsSettled => !IsDead && Unanswered == 0;

    /// <summary>A frame wanted this path since its last probe.</summary>
    public bool Used { get; set; }

    /// <summary>Another path to the same peer is silent, and wants this one probed for comparison.</summary>
    public bool IsWitness { get; set; }

    public long LastUsed { get; set; }

    /// <summary>When to look at it next.</summary>
    public long Due { get; set; }

    /// <summary>The probes sent since the last answer.</summary>
    public int Unanswered { get; set; }

    /// <summary>When the first of those was sent.</summary>
    public long SilentSince { get; set; }

    /// <summary>When the newest probe that was answered was sent.</summary>
    public long Confirmed { get; set; } = Never;

    /// <summary>Since when it has answered with no gap.</summary>
    public long SteadySince { get; set; } = NotSteady;

    /// <summary>How long it must be steady to get its flows back. A path that keeps dying must wait longer.</summary>
    public long HoldDown { get; set; } = ShortestHoldDown;

    public long RevivedAt { get; set; } = Never;
}
