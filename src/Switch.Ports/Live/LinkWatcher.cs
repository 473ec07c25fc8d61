using Switch.Ports.Linux;

namespace Switch.Ports.Live;

/// <summary>A thread that calls back when the kernel announces a change of an interface of interest, and now and then besides.</summary>
internal sealed class LinkWatcher : IDisposable
{
    private readonly Netlink _links = new(Netlink.Route);
    private readonly Netlink _features = new(Netlink.Generic);
    private readonly Doorbell _stop = new();
    private Thread? _thread;

    /// <summary>Subscribes at once, so that nothing between now and <see cref="Start"/> is missed.</summary>
    /// <param name="featuresGroup">The generic netlink group of XDP features, to follow those too.</param>
    public LinkWatcher(int? featuresGroup)
    {
        _links.Subscribe(1 /* RTNLGRP_LINK */);
        if (featuresGroup is { } group)
            _features.Subscribe(group);
    }

    /// <param name="concerns">Given an interface's index and name.</param>
    /// <param name="period">The milliseconds between looks for what is not announced, such as a change of queues.</param>
    public void Start(Func<int, string, bool> concerns, Func<int> period, Action changed)
    {
        _thread = new Thread(() =>
        {
            PollEntry[] waits = [new(_stop.Descriptor), new(_links.Descriptor), new(_features.Descriptor)];
            for (long due = Worker.Now + period(); ;)
            {
                if (Libc.Poll(waits, waits.Length, (int)Math.Max(0, due - Worker.Now)) > 0 && waits[0].Events != 0)
                    return;
                bool links = _links.Drain()?.Select(LinkTable.Subject).Any(link => concerns(link.Index, link.Name)) ?? true;
                if (links | _features.Drain() is not [] | Worker.Now >= due)
                {
                    changed();
                    due = Worker.Now + period();
                }
            }
        })
        { Name = "xsr-links", IsBackground = true };
        _thread.Start();
    }

    public void Dispose()
    {
        _stop.Ring();
        _thread?.Join();
        _links.Dispose();
        _features.Dispose();
        _stop.Dispose();
    }
}
