using Switch.Dataplane.Routes;

namespace Switch.Dataplane.Protection;

/// <summary>A probe that the monitor wants sent. Its answer must bring the token back.</summary>
internal readonly record struct DueProbe(EdgePath Path, ulong Token);

/// <summary>
/// Says when to probe the paths that carry traffic, and declares them dead or alive.
/// <list type="bullet">
/// <item>Only use starts a probe, so an idle network has none.</item>
/// <item>Silence alone proves nothing. A path dies when another to the same peer, its witness, has answered a later
/// probe. So a stalled machine moves no flow, and a peer always keeps a path.</item>
/// </list>
/// The data path takes the lock at most once for each probe.
/// </summary>
internal sealed class PathMonitor
{
    private const long LongestHoldDown = 16_000;
    private const int MissesToDie = 4;
    private const long DeadInterval = 100;
    private const long IdleAfter = 1500;

    // One broadcast on a large network must not be followed by a burst of probes.
    private const int TreeProbeSpacing = 3;

    // Two threads' clocks may differ by a tick.
    private const long ShortestRoundTrip = -1;

    private readonly Lock _lock = new();
    private readonly Dictionary<uint, EdgePath> _watched = [];
    private readonly List<EdgePath> _due = [];
    private readonly Peer[] _protected;
    private readonly bool _enabled;
    private SlowestRoundTrip _slowest;
    private long _treesDue;
    private bool _treesBroken;

    /// <param name="previous">The monitor that a reload replaces, whose counts and round trips go on.</param>
    public PathMonitor(Peer[] peers, bool enabled, PathMonitor? previous)
    {
        _enabled = enabled;
        _protected = enabled ? [.. peers.Where(peer => peer.Paths.Length > 1)] : [];
        if (previous is not null)
        {
            Failovers = previous.Failovers;
            Recoveries = previous.Recoveries;
            Changed = previous.Changed;
            _slowest = previous._slowest;
        }

        CheckTrees();
    }

    /// <summary>When <see cref="Tick"/> next has work, or <see cref="long.MaxValue"/>.</summary>
    public long NextDue { get; private set; } = long.MaxValue;

    public long Failovers { get; private set; }

    public long Recoveries { get; private set; }

    /// <summary>Called on a forwarding thread when a path dies or comes back.</summary>
    public Action<EdgePath>? Changed { get; set; }

    /// <summary>Notes that a frame wants a path. False if the path is dead.</summary>
    public bool Use(EdgePath path, long now)
    {
        if (_enabled && !path.Health.Used)
            NoteUse(path, now, probeAt: now + 1);
        return !path.Health.IsDead;
    }

    /// <summary>Notes that a frame wants a tree, which follows each peer's first path. False if one is dead.</summary>
    public bool UseTrees(long now)
    {
        if (now >= _treesDue && _protected.Length > 0)
        {
            _treesDue = now + (TreeProbeSpacing * _protected.Length);
            for (int i = 0; i < _protected.Length; i++)
                NoteUse(_protected[i].Paths[0], now, probeAt: now + 1 + (TreeProbeSpacing * i));
        }

        return !_treesBroken;
    }

    /// <summary>
    /// Takes the state of this switch's ports. A path that starts on one that is down needs no probe.
    /// </summary>
    public void NotePorts(IEnumerable<EdgePath> paths, Func<int, bool> isUp, long now)
    {
        if (!_enabled)
            return;
        lock (_lock)
        {
            foreach (EdgePath path in paths)
            {
                bool startsUp = isUp(path.FirstPort);
                if (startsUp && path.Health.IsDead)
                    NoteUse(path, now, probeAt: now + 1);
                else if (!startsUp && !path.Health.IsDead)
                    KillIfAnotherStartsUp(path, isUp, now);
            }
        }
    }

    /// <summary>Judges the paths that are due, and adds the probes that are to be sent now.</summary>
    public void Tick(long now, List<DueProbe> probes)
    {
        lock (_lock)
        {
            // Examining a path may start or stop the watch on others, so the due ones are listed first.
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
            {
                if (IsIdle(path.Health, now))
                    _watched.Remove(path.Health.Id);
                else
                    probes.Add(Examine(path, now));
            }
        }
    }

    /// <summary>Takes the answer to one of this monitor's probes. False if it no longer waits for it.</summary>
    public bool Answered(ulong token, long now)
    {
        lock (_lock)
        {
            long roundTrip = AgeOf(token, now);
            if (!_watched.TryGetValue(PathIdOf(token), out EdgePath? path) || roundTrip < ShortestRoundTrip)
                return false;
            _slowest.Add(roundTrip, now);

            PathHealth health = path.Health;
            health.Unanswered = 0;
            health.Confirmed = Math.Max(health.Confirmed, now - roundTrip);
            health.SteadySince = Math.Min(health.SteadySince, now);

            // A first answer ends no failure: the path was only slow, or its switches were still starting.
            bool hasServedHoldDown = now - health.SteadySince >= health.HoldDown;
            if (health.IsDead && (hasServedHoldDown || !health.HasAnswered))
                Revive(path, now);
            health.HasAnswered = true;
            return true;
        }
    }

    // A token is the path's id, and then the low half of the time at which the probe was sent.
    private static ulong TokenOf(PathHealth health, long now) => ((ulong)health.Id << 32) | (uint)now;

    private static uint PathIdOf(ulong token) => (uint)(token >> 32);

    private static long AgeOf(ulong token, long now) => (int)((uint)now - (uint)token);

    private static bool IsIdle(PathHealth health, long now)
    {
        if (health.Used)
            return false;
        if (health.IsSettled && !health.IsWitness)
            return true;

        // A dead path that answers again is seen through its hold-down, however sparse the traffic.
        bool isRecovering = health.IsDead && health.SteadySince != PathHealth.NotSteady;
        return now - health.LastUsed > IdleAfter + (isRecovering ? health.HoldDown : 0);
    }

    private void NoteUse(EdgePath path, long now, long probeAt)
    {
        lock (_lock)
        {
            path.Health.Used = true;
            Watch(path, lastUsed: now, probeAt);
        }
    }

    private void Watch(EdgePath path, long lastUsed, long probeAt)
    {
        PathHealth health = path.Health;
        health.LastUsed = Math.Max(health.LastUsed, lastUsed);
        if (!_watched.TryAdd(health.Id, path))
            return;
        health.Unanswered = 0;
        health.SteadySince = PathHealth.NotSteady;
        Schedule(health, probeAt);
    }

    private void Schedule(PathHealth health, long due)
    {
        health.Due = due;
        NextDue = Math.Min(NextDue, due);
    }

    private DueProbe Examine(EdgePath path, long now)
    {
        PathHealth health = path.Health;
        var patience = Patience.For(_slowest.At(now));
        bool wasSettled = health.IsSettled;
        long silence = health.Unanswered == 0 ? 0 : now - health.SilentSince;
        if (silence >= patience.Silence)
            health.SteadySince = PathHealth.NotSteady;

        bool isSuspect = !health.IsDead && health.Unanswered > 0;
        if (isSuspect)
        {
            EdgePath? witness = CallWitnesses(path, now, patience);
            if (witness is not null && silence >= patience.Silence && health.Unanswered >= MissesToDie)
                Kill(path, witness, now);
        }

        if (health.Unanswered == 0)
            health.SilentSince = now;
        health.Unanswered++;
        health.Used = false;
        health.IsWitness = false;

        long interval = wasSettled ? patience.SettledInterval : patience.UrgentInterval;
        if (health.IsDead || silence > patience.GiveUp)
            interval = Math.Max(patience.Silence, health.HasAnswered ? DeadInterval : 0);
        Schedule(health, now + interval);
        return new DueProbe(path, TokenOf(health, now));
    }

    // Has the other paths probed, and returns one that has answered since the suspect was well into its silence.
    private EdgePath? CallWitnesses(EdgePath suspect, long now, Patience patience)
    {
        long silentSince = suspect.Health.SilentSince;
        bool isUrgent = now - silentSince < patience.GiveUp;
        EdgePath? witness = null;
        foreach (EdgePath other in suspect.Peer.Paths)
        {
            if (other == suspect)
                continue;
            PathHealth health = other.Health;
            health.IsWitness = true;
            Watch(other, suspect.Health.LastUsed, probeAt: now);
            if (isUrgent && health.IsDead && health.Due > now + patience.UrgentInterval)
                Schedule(health, now);

            bool hasLiveWitness = witness is { Health.IsDead: false };
            if (!hasLiveWitness && health.Confirmed > silentSince + patience.WitnessDelay)
                witness = other;
        }

        return witness;
    }

    private void KillIfAnotherStartsUp(EdgePath path, Func<int, bool> isUp, long now)
    {
        IEnumerable<EdgePath> others = path.Peer.Paths.Where(other => isUp(other.FirstPort));
        EdgePath? liveIfAny = others.MinBy(other => other.Health.IsDead);
        if (liveIfAny is not null)
            Kill(path, liveIfAny, now);
    }

    private void Kill(EdgePath path, EdgePath witness, long now)
    {
        if (witness.Health.IsDead)
            Revive(witness, now);

        PathHealth health = path.Health;
        bool isFlapping = health.RevivedAt > now - LongestHoldDown;
        health.HoldDown = isFlapping ? Math.Min(2 * health.HoldDown, LongestHoldDown) : PathHealth.ShortestHoldDown;
        health.IsDead = true;
        health.SteadySince = PathHealth.NotSteady;
        Failovers++;
        CheckTrees();
        Changed?.Invoke(path);
    }

    private void Revive(EdgePath path, long now)
    {
        path.Health.IsDead = false;
        path.Health.RevivedAt = path.Health.HasAnswered ? now : PathHealth.Never;
        Recoveries++;
        CheckTrees();
        Changed?.Invoke(path);
    }

    private void CheckTrees() => _treesBroken = _protected.Any(peer => peer.Paths[0].Health.IsDead);
}
