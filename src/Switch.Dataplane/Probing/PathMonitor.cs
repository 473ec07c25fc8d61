using Switch.Dataplane.Edge;

namespace Switch.Dataplane.Probing;

/// <summary>
/// Probes the paths that carry traffic, and declares them dead or alive.
/// <list type="bullet">
/// <item>Only use starts a probe, so an idle network has none.</item>
/// <item>Silence alone proves nothing. A path dies when another to the same peer has answered a later probe,
/// so a stalled machine moves no flow, and a peer always keeps a path.</item>
/// <item>Every interval scales with the slowest recent round trip, so a busy network gets fewer probes and more patience.</item>
/// </list>
/// The data path takes the lock at most once for each probe.
/// </summary>
internal sealed class PathMonitor
{
    public const long ShortestHoldDown = 1000;

    private const long LongestHoldDown = 16_000;
    private const long ShortestPatience = 25;
    private const long LongestPatience = 2000;
    private const int MissesToDie = 4;
    private const long DeadInterval = 100;
    private const long IdleAfter = 1500;
    private const long RoundTripHalfLife = 2000;

    private readonly Lock _lock = new();
    private readonly Dictionary<uint, EdgePath> _watched = [];
    private readonly List<EdgePath> _due = [];
    private readonly Peer[] _protected;
    private readonly bool _enabled;
    private long _slowest;
    private long _slowestAt;
    private long _treesDue;
    private bool _treesBroken;

    public PathMonitor(Peer[] peers, bool enabled, PathMonitor? previous)
    {
        _enabled = enabled;
        _protected = enabled ? [.. peers.Where(peer => peer.Paths.Length > 1)] : [];
        (Failovers, Recoveries, Changed) = (previous?.Failovers ?? 0, previous?.Recoveries ?? 0, previous?.Changed);
        (_slowest, _slowestAt) = (previous?._slowest ?? 0, previous?._slowestAt ?? 0);
        CheckTrees();
    }

    public long NextDue { get; private set; } = long.MaxValue;

    public long Failovers { get; private set; }

    public long Recoveries { get; private set; }

    /// <summary>Called on a forwarding thread when a path dies or comes back.</summary>
    public Action<EdgePath>? Changed { get; set; }

    /// <summary>Notes that a frame wants a path. False if the path is dead.</summary>
    public bool Use(EdgePath path, long now)
    {
        if (_enabled && !path.Health.Used)
            Notice(path, now, delay: 1);
        return !path.Health.IsDead;
    }

    /// <summary>Notes that a frame wants a tree, which follows each peer's first path. False if one of those is dead.</summary>
    public bool UseTrees(long now)
    {
        if (now >= _treesDue && _protected.Length > 0)
        {
            // Spread out, so that one broadcast on a large network is not followed by a burst of probes.
            const int Spacing = 3;
            _treesDue = now + (Spacing * _protected.Length);
            for (int i = 0; i < _protected.Length; i++)
                Notice(_protected[i].Paths[0], now, 1 + (Spacing * i));
        }

        return !_treesBroken;
    }

    /// <summary>Takes the state of this switch's own ports. A path that starts on one that is down needs no probe to be dead.</summary>
    public void NotePorts(IEnumerable<EdgePath> paths, Func<int, bool> isUp, long now)
    {
        lock (_lock)
        {
            foreach (EdgePath path in _enabled ? paths : [])
            {
                bool up = isUp(path.FirstPort);
                if (up && path.Health.IsDead)
                    Notice(path, now, delay: 1);
                else if (!up && !path.Health.IsDead && path.Peer.Paths.Where(other => isUp(other.FirstPort)).MinBy(other => other.Health.IsDead) is { } witness)
                    Kill(path, witness, now);
            }
        }
    }

    public void Tick(long now, ProbeEndpoint probes)
    {
        lock (_lock)
        {
            _due.Clear();
            NextDue = long.MaxValue;
            foreach (EdgePath path in _watched.Values)
            {
                if (path.Health.Due <= now)
                    _due.Add(path);
                else
                    NextDue = Math.Min(NextDue, path.Health.Due);
            }

            foreach (EdgePath path in _due)
                Examine(path, now, probes);
        }
    }

    /// <summary>Takes the answer to one of this monitor's probes. False if it no longer waits for it.</summary>
    public bool Answered(ulong token, long now)
    {
        lock (_lock)
        {
            long roundTrip = (int)((uint)now - (uint)token);
            if (!_watched.TryGetValue((uint)(token >> 32), out EdgePath? path) || roundTrip < -1)
                return false;
            if (roundTrip >= Slowest(now))
                (_slowest, _slowestAt) = (roundTrip, now);

            PathHealth health = path.Health;
            health.Unanswered = 0;
            health.Confirmed = Math.Max(health.Confirmed, now - roundTrip);
            health.SteadySince = Math.Min(health.SteadySince, now);

            // A first answer ends no failure: the path was only slow, or its switches were still starting.
            if (health.IsDead && (now - health.SteadySince >= health.HoldDown || !health.HasAnswered))
                Revive(path, now);
            health.HasAnswered = true;
            return true;
        }
    }

    private void Notice(EdgePath path, long now, int delay)
    {
        lock (_lock)
        {
            path.Health.Used = true;
            Watch(path, now, now + delay);
        }
    }

    private void Watch(EdgePath path, long lastUsed, long due)
    {
        PathHealth health = path.Health;
        health.LastUsed = Math.Max(health.LastUsed, lastUsed);
        if (!_watched.TryAdd(health.Id, path))
            return;
        (health.Unanswered, health.SteadySince) = (0, long.MaxValue);
        Schedule(health, due);
    }

    private void Schedule(PathHealth health, long due) => NextDue = Math.Min(NextDue, health.Due = due);

    private long Slowest(long now) => _slowest >> (int)Math.Clamp((now - _slowestAt) / RoundTripHalfLife, 0, 63);

    private void Examine(EdgePath path, long now, ProbeEndpoint probes)
    {
        PathHealth health = path.Health;
        bool settled = health is { Unanswered: 0, IsDead: false };

        // A dead path that answers again is seen through its hold-down, however sparse the traffic.
        long linger = IdleAfter + (health is { IsDead: true, SteadySince: < long.MaxValue } ? health.HoldDown : 0);
        if (!health.Used && ((settled && !health.IsWitness) || now - health.LastUsed > linger))
        {
            _watched.Remove(health.Id);
            return;
        }

        long patience = Math.Clamp(6 * Slowest(now), ShortestPatience, LongestPatience);
        long silence = health.Unanswered == 0 ? 0 : now - health.SilentSince;
        if (silence >= patience)
            health.SteadySince = long.MaxValue;
        if (!health.IsDead && health.Unanswered > 0 && Witness(path, now, patience) is { } witness && silence >= patience && health.Unanswered >= MissesToDie)
            Kill(path, witness, now);

        if (health.Unanswered++ == 0)
            health.SilentSince = now;
        (health.Used, health.IsWitness) = (false, false);
        probes.Send(path, ((ulong)health.Id << 32) | (uint)now);
        long interval = health.IsDead || silence > 8 * patience ? Math.Max(health.HasAnswered ? DeadInterval : 0, patience) : settled ? 2 * patience / 5 : patience / 5;
        Schedule(health, now + interval);
    }

    // Has the other paths probed, and returns one that has answered since this one was well into its silence.
    private EdgePath? Witness(EdgePath suspect, long now, long patience)
    {
        EdgePath? witness = null;
        foreach (EdgePath other in suspect.Peer.Paths)
        {
            if (other == suspect)
                continue;
            other.Health.IsWitness = true;
            Watch(other, suspect.Health.LastUsed, now);
            if (other.Health.IsDead && other.Health.Due > now + (patience / 5) && now - suspect.Health.SilentSince < 8 * patience)
                Schedule(other.Health, now);
            if (other.Health.Confirmed > suspect.Health.SilentSince + (patience / 3) && witness is not { Health.IsDead: false })
                witness = other;
        }

        return witness;
    }

    private void Kill(EdgePath path, EdgePath witness, long now)
    {
        if (witness.Health.IsDead)
            Revive(witness, now);
        PathHealth health = path.Health;
        health.HoldDown = health.RevivedAt > now - LongestHoldDown ? Math.Min(2 * health.HoldDown, LongestHoldDown) : ShortestHoldDown;
        (health.IsDead, health.SteadySince) = (true, long.MaxValue);
        Failovers++;
        CheckTrees();
        Changed?.Invoke(path);
    }

    private void Revive(EdgePath path, long now)
    {
        (path.Health.IsDead, path.Health.RevivedAt) = (false, path.Health.HasAnswered ? now : long.MinValue);
        Recoveries++;
        CheckTrees();
        Changed?.Invoke(path);
    }

    private void CheckTrees() => _treesBroken = _protected.Any(peer => peer.Paths[0].Health.IsDead);
}
