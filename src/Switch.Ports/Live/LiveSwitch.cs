using Microsoft.Extensions.Logging;
using Switch.Dataplane.Configuration;
using Switch.Dataplane.Edge;
using Switch.Dataplane.Filters;
using Switch.Dataplane.Forwarding;
using Switch.Dataplane.Input;

namespace Switch.Ports.Live;

/// <summary>A switch running on real interfaces. Any thread may call it; none of its calls holds up forwarding.</summary>
internal sealed class LiveSwitch : IDisposable
{
    private const long GarbageBudget = 4 << 20;

    private readonly Lock _lock = new();
    private readonly ILogger _log;
    private readonly Worker[] _workers;
    private readonly PortSet _ports;
    private readonly LinkWatcher _watcher;
    private long _allocatedAtLastCollection;
    private bool _announced;
    private bool _stopped;

    /// <exception cref="PortException">The switch cannot start.</exception>
    public LiveSwitch(SwitchConfig config, LiveOptions options, ILogger log)
    {
        _log = log;
        var snapshot = new Snapshot(config);
        _workers = [.. Enumerable.Range(0, config.Workers ?? 1).Select(index => new Worker(index, snapshot, options.Spin))];
        _ports = new PortSet(snapshot, _workers, options, log);
        _watcher = new LinkWatcher(xdpFeatures: options.Offload);
        Prober = new Prober(_workers);
        try
        {
            foreach ((Worker worker, int cpu) in _workers.Zip(config.Cpus ?? []))
                worker.Pin(cpu);
            ListenToPaths(snapshot);
            _ports.Start();
        }
        catch
        {
            Dispose();
            throw;
        }

        Announce();
        _watcher.Start(
            (index, name) => _ports.Slots.Any(slot => slot.Config.Interface == name || slot.Link?.Index == index),
            () => Math.Max(2000, 50 * _ports.Slots.Length),
            FollowLinks);
    }

    public Prober Prober { get; }

    public Snapshot Snapshot => _ports.Snapshot;

    /// <exception cref="InvalidInputException">The configuration is refused, and the old one runs on.</exception>
    public void Reload(SwitchConfig config)
    {
        lock (_lock)
        {
            if (_stopped)
                return;
            if (config.Name != Snapshot.Config.Name || (config.Workers ?? 1) != _workers.Length || !(config.Cpus ?? []).SequenceEqual(Snapshot.Config.Cpus ?? []))
                throw new InvalidInputException($"{Snapshot.Config.Name}: a change of name, workers or cpus needs a restart");
            var snapshot = new Snapshot(config, Snapshot);
            ListenToPaths(snapshot);
            _ports.Reload(snapshot);
            Announce();
        }
    }

    /// <summary>Reads the ports, with their counters up to date, while nothing changes them.</summary>
    public T Inspect<T>(Func<Snapshot, IReadOnlyList<PortSlot>, T> read)
    {
        lock (_lock)
        {
            if (!_stopped)
                _ports.Collect();
            return read(Snapshot, _ports.Slots);
        }
    }

    /// <summary>The managed memory that the forwarding threads have ever allocated. Frames do not add to it.</summary>
    public long WorkerAllocations()
    {
        lock (_lock)
            return _stopped ? 0 : _workers.Sum(worker => worker.Invoke(_ => GC.GetAllocatedBytesForCurrentThread()));
    }

    public void Dispose()
    {
        lock (_lock)
        {
            if (_stopped)
                return;
            _stopped = true;
        }

        _watcher.Dispose();
        Array.ForEach(_workers, worker => worker.Dispose());
        lock (_lock)
            _ports.Dispose();
    }

    private void FollowLinks()
    {
        lock (_lock)
        {
            try
            {
                if (!_stopped)
                    _ports.Reconcile();
                Announce();
            }
            catch (Exception error) when (error is PortException or OutOfMemoryException)
            {
                _log.WatchFailed(error.Message);
            }
        }

        // Following links and answering clients makes garbage. The collector would wait for an amount that follows the
        // size of the CPU's cache, tens of megabytes in each daemon, and only an environment variable can lower that.
        if (GC.GetTotalAllocatedBytes() - _allocatedAtLastCollection > GarbageBudget)
        {
            _allocatedAtLastCollection = GC.GetTotalAllocatedBytes();
            GC.Collect(0);
        }
    }

    private void Announce()
    {
        if (_announced || _ports.Slots.Any(slot => slot.Port is null))
            return;
        _announced = true;
        _log.Forwarding(Snapshot.Config.Name, _ports.Slots.Length, FilterKernel.Name, _workers.Length);
    }

    private void ListenToPaths(Snapshot snapshot) => snapshot.Edge?.Monitor.Changed = Tell;

    private void Tell(EdgePath path)
    {
        string peer = path.Peer.Config.Name ?? $"site {path.Peer.Config.Site}";
        if (path.Health.IsDead)
            _log.PathDead(peer);
        else
            _log.PathBack(peer);
    }
}
