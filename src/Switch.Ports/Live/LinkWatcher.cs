using Switch.Ports.Linux;

namespace Switch.Ports.Live;

/// <summary>A thread that calls back when the kernel announces a change of an interface of interest, and now and then besides.</summary>
internal sealed class LinkWatcher : IDisposable
{
    // What a change has done to a driver may show only in the frames that follow it.
    private const int SecondLookMilliseconds = 250;

    private readonly Netlink _links = new(Netlink.Route);
    private readonly Netlink _drivers = new(Netlink.Generic);
    private readonly Doorbell _stop = new();
    private Thread? _thread;

    /// <summary>Subscribes at once, so that nothing between now and <see cref="Start"/> is missed.</summary>
    /// <param name="xdpFeatures">Whether to follow what drivers can do with XDP, too.</param>
    public LinkWatcher(bool xdpFeatures)
    {
        _links.Subscribe(1 /* RTNLGRP_LINK */);

        // Both are looked up first, since an announcement could otherwise pass for the answer.
        GenericFamily? ethtool = GenericFamily.Find(_drivers, "ethtool");
        GenericFamily? features = xdpFeatures ? GenericFamily.Find(_drivers, XdpFeatures.FamilyName) : null;
        if (ethtool is not null)
            _drivers.Subscribe(ethtool.Groups["monitor"]);
        if (features is not null)
            _drivers.Subscribe(features.Groups["mgmt"]);
    }

    /// <param name="concerns">Given an interface's index and name.</param>
    /// <param name="period">The milliseconds between looks for what is not announced, such as a driver's own changes.</param>
    public void Start(Func<int, string, bool> concerns, Func<int> period, Action changed)
    {
        _thread = new Thread(() => Watch(concerns, period, changed)) { Name = "xsr-links", IsBackground = true };
        _thread.Start();
    }

    public void Dispose()
    {
        _stop.Ring();
        _thread?.Join();
        _links.Dispose();
        _drivers.Dispose();
        _stop.Dispose();
    }

    private void Watch(Func<int, string, bool> concerns, Func<int> period, Action changed)
    {
        PollEntry[] waits = [new(_stop.Descriptor), new(_links.Descriptor), new(_drivers.Descriptor)];
        long due = Worker.Now + period();
        while (true)
        {
            int timeout = (int)Math.Max(0, due - Worker.Now);
            bool stopping = Libc.Poll(waits, waits.Length, timeout) > 0 && waits[0].Events != 0;
            if (stopping)
                return;

            // Announcements that were lost may have been about anything.
            List<byte[]>? links = _links.Drain();
            bool linkChanged = links is null || links.Select(LinkTable.Subject).Any(link => concerns(link.Index, link.Name));
            bool driverChanged = _drivers.Drain() is not [];
            if (linkChanged || driverChanged || Worker.Now >= due)
            {
                changed();
                due = Worker.Now + (linkChanged ? SecondLookMilliseconds : period());
            }
        }
    }
}
