using Switch.Dataplane.Configuration;
using Switch.Dataplane.Decision;
using Switch.Dataplane.Forwarding;
using Switch.Ports.Linux;

namespace Switch.Ports.Live;

/// <summary>Which of a port's frames the kernel forwards, and why not the rest.</summary>
internal sealed record OffloadState(bool Receives, bool Sends, string? Reason);

/// <summary>Each a second.</summary>
internal readonly record struct PortRates(double ReceivedFrames, double ReceivedBits, double SentFrames, double SentBits);

/// <summary>The live state of one configured interface. It outlasts reloads and the interface itself, and so do its counters.</summary>
internal sealed class PortSlot(PortConfig config, int workers)
{
    private long _kernelDrops;
    private (long Time, PortCounters Counters) _sample = (Worker.Now, new PortCounters());

    public PortConfig Config { get; private set; } = config;

    /// <summary>Null while the interface is missing.</summary>
    public Link? Link { get; set; }

    public OpenPort? Port { get; private set; }

    /// <summary>The back end and role that <see cref="Port"/> was opened for.</summary>
    public (Backend Backend, PortRole Role) OpenedAs { get; private set; }

    /// <summary>Why the port is not open, or why <c>auto</c> chose what it did.</summary>
    public string? Note { get; set; }

    public Backoff Backoff { get; private set; } = new();

    /// <summary>Closed, and worth trying.</summary>
    public bool CanOpen => Port is null && Link is not null && Backoff.Allows(Link, Worker.Now);

    /// <summary>Null without <c>--offload</c>.</summary>
    public OffloadState? Offload { get; set; }

    /// <summary>What the log has been told of this port, so that it is told only of changes.</summary>
    public HashSet<string> Warnings { get; set; } = [];

    /// <summary>What the log has been told of merged frames that were dropped. Like counters, these only grow.</summary>
    public List<string> Losses { get; } = [];

    public PortCounters[] WorkerCounters { get; } = [.. Enumerable.Range(0, workers).Select(_ => new PortCounters())];

    /// <summary>What the kernel did with frames that no worker saw.</summary>
    public PortCounters KernelCounters { get; } = new();

    public PortCounters Total => PortCounters.Sum([.. WorkerCounters, KernelCounters]);

    /// <summary>Over the last second or few.</summary>
    public PortRates Rates { get; private set; }

    public void SampleRates(long now)
    {
        if (now - _sample.Time < 900)
            return;
        (PortCounters total, PortCounters before, double seconds) = (Total, _sample.Counters, (now - _sample.Time) / 1000.0);
        Rates = new PortRates(
            (total.Received - before.Received) / seconds,
            8 * (total.ReceivedBytes - before.ReceivedBytes) / seconds,
            (total.Sent - before.Sent) / seconds,
            8 * (total.SentBytes - before.SentBytes) / seconds);
        _sample = (now, total);
    }

    public void Adopt(OpenPort port, Backend asked)
    {
        Port = port;
        OpenedAs = (asked, Config.Role);
        _kernelDrops = 0;
        Backoff.Opened(Worker.Now);
    }

    /// <summary>A reload is the operator's way to have a port tried again at once.</summary>
    public void Reconfigure(PortConfig config)
    {
        Config = config;
        Backoff = new Backoff();
    }

    /// <summary>Hands the port back, for the caller to dispose once the workers have let go of it.</summary>
    public OpenPort Abandon()
    {
        CollectKernelDrops();
        OpenPort port = Port!;
        Port = null;
        return port;
    }

    public void CollectKernelDrops()
    {
        if (Port?.ReadKernelDrops() is not { } drops || drops.Count <= _kernelDrops)
            return;
        KernelCounters.Refuse(DropReason.KernelDrop, drops.Count - _kernelDrops);
        KernelCounters.MergeObstacles |= drops.Obstacles;
        _kernelDrops = drops.Count;
    }

    public PortBinding BindingFor(int worker) => Port is null || Link is null
        ? new PortBinding(null, WorkerCounters[worker])
        : new PortBinding(Port.Channels[worker], WorkerCounters[worker])
        {
            Mtu = Link.Mtu,
            IsUp = Link.IsUp,
            InferOffloads = Config.Role == PortRole.Access && Port.Backend != Backend.Packet,
        };
}
