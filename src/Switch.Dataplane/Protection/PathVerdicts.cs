using Switch.Dataplane.Routes;

namespace Switch.Dataplane.Protection;

/// <summary>A path has died or come back.</summary>
/// <param name="Evidence">Why, for people.</param>
internal sealed record PathChange(EdgePath Path, string Evidence);

/// <summary>Puts paths out of use and back, and keeps the count. It belongs to the monitor, under its lock.</summary>
internal sealed class PathVerdicts
{
    private const long LongestHoldDown = 16_000;

    private readonly Peer[] _protected;

    public PathVerdicts(Peer[] protectedPeers, PathVerdicts? previous)
    {
        _protected = protectedPeers;
        Failovers = previous?.Failovers ?? 0;
        Recoveries = previous?.Recoveries ?? 0;
        CheckTrees();
    }

    public long Failovers { get; private set; }

    public long Recoveries { get; private set; }

    /// <summary>Trees follow each peer's first path, and one of those is dead.</summary>
    public bool AreTreesBroken { get; private set; }

    /// <summary>Called on a forwarding thread.</summary>
    public Action<PathChange>? Changed { get; set; }

    /// <param name="heir">
    /// A path that can take the flows, so that a peer always keeps one. It may be dead itself.
    /// </param>
    public void Kill(EdgePath path, EdgePath heir, string evidence, long now)
    {
        if (heir.Health.IsDead)
            Revive(heir, "it is the best that is left", now);

        PathHealth health = path.Health;
        bool isFlapping = health.RevivedAt > now - LongestHoldDown;
        health.HoldDown = isFlapping ? Math.Min(2 * health.HoldDown, LongestHoldDown) : PathHealth.ShortestHoldDown;
        health.IsDead = true;
        health.SteadySince = PathHealth.NotSteady;
        Failovers++;
        Tell(path, evidence);
    }

    public void Revive(EdgePath path, string evidence, long now)
    {
        path.Health.IsDead = false;
        path.Health.RevivedAt = path.Health.HasAnswered ? now : PathHealth.Never;
        Recoveries++;
        Tell(path, evidence);
    }

    private void Tell(EdgePath path, string evidence)
    {
        CheckTrees();
        Changed?.Invoke(new PathChange(path, evidence));
    }

    private void CheckTrees() => AreTreesBroken = _protected.Any(peer => peer.Paths[0].Health.IsDead);
}
