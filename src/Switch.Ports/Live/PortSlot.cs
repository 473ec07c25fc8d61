using Switch.Dataplane.Configuration;
using Switch.Dataplane.Decision;
using Switch.Dataplane.Frames;
using Switch.Ports.Backends;
using Switch.Ports.Linux;
using Switch.Ports.Offload;
using Switch.Ports.Packet;

namespace Switch.Ports.Live;

/// <summary>
/// The live state of one configured interface. It outlasts reloads and the interface itself, and so do its counters.
/// </summary>
internal sealed class PortSlot(PortConfig config, int workers)
{
    private long _kernelDrops;

    // One for each worker. They are opened when first needed, and closed with the port.
    private PacketSender[]? _express;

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
    public bool CanOpen => Port is null && Link is not null && Backoff.Allows(Link, Clock.Now);

    /// <summary>Open on another back end, because <c>xdp</c> would not settle.</summary>
    public bool HasLeftXdp => Port is not null && Note == PortOpener.Unsettled;

    /// <summary>Null without <c>--offload</c>.</summary>
    public OffloadState? Offload { get; set; }

    /// <summary>What the log has been told of this port, so that it is told only of changes.</summary>
    public HashSet<string> Warnings { get; set; } = [];

    /// <summary>
    /// What the log has been told of long frames that were dropped. Like counters, these only grow.
    /// </summary>
    public List<string> Losses { get; } = [];

    public PortCounters[] WorkerCounters { get; } = [.. Enumerable.Range(0, workers).Select(_ => new PortCounters())];

    /// <summary>What the kernel did with frames that no worker saw.</summary>
    public PortCounters KernelCounters { get; } = new();

    public PortCounters Total => PortCounters.Sum([.. WorkerCounters, KernelCounters]);

    public RateMeter Meter { get; } = new(Clock.Now);

    public bool LacksExpress => NeedsExpress && _express is null;

    // xdp sends past any queueing discipline anyway.
    private bool NeedsExpress =>
        Config.Role == PortRole.Core && Link is { HoldsFramesBack: true } && Port is { Backend: not Backend.Xdp };

    public OffloadCandidate AsOffloadCandidate() => new(Config, Link, Port, KernelCounters);

    public void Adopt(OpenPort port, Backend asked)
    {
        Port = port;
        OpenedAs = (asked, Config.Role);
        _kernelDrops = 0;
        _express = null;
        Backoff.Opened(Clock.Now);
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

    public void OpenExpress(PortRequest request)
    {
        try
        {
            _express = Port!.OpenBeside<PacketSender[]>(resources =>
                [.. request.Spills.Select(_ => PacketSender.Express(request, resources))]
            );
        }
        catch (PortException)
        {
            // Probes then wait with the data, until the next change tries again.
        }
    }

    public void CollectKernelDrops()
    {
        if (Port?.ReadKernelDrops() is not { } drops || drops.Count <= _kernelDrops)
            return;
        KernelCounters.Refuse(DropReason.KernelDrop, drops.Count - _kernelDrops);
        KernelCounters.MergeObstacles |= drops.Obstacles;
        _kernelDrops = drops.Count;
    }

    public PortBinding BindingFor(int worker)
    {
        if (Port is null || Link is null)
            return new PortBinding(null, WorkerCounters[worker]);
        return new PortBinding(Port.Channels[worker], WorkerCounters[worker])
        {
            Mtu = Link.Mtu,
            IsUp = Link.IsUp,
            Express = NeedsExpress ? _express?[worker] : null,
            InfersCardWork = Config.Role == PortRole.Access && Port.Backend != Backend.Packet,
        };
    }
}
