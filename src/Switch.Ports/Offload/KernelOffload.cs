using Switch.Dataplane.Configuration;
using Switch.Dataplane.Decision;
using Switch.Ports.Linux;
using Switch.Ports.Xdp;
using Switch.Wire;

namespace Switch.Ports.Offload;

/// <summary>
/// Keeps the kernel's programs and maps in step with the switch, and knows why a port is not in them.
/// </summary>
internal sealed class KernelOffload : IDisposable
{
    // Beyond one page a frame comes in parts and would go through userspace, overtaken by its flow's short frames.
    private const int LongestMtu = 3400;

    private readonly XdpFeatures _features = new();
    private readonly OffloadMaps? _maps;
    private readonly RedirectFailures? _failures;
    private readonly Dictionary<int, Enrolment> _enrolled = [];
    private Forwarder? _forwarder;
    private OffloadTables? _tables;
    private int[] _limits = new int[OffloadMaps.Ports];

    // What keeps every port in userspace.
    private string? _obstacle;

    public KernelOffload()
    {
        try
        {
            if (_features.AreKnown)
                (_maps, _failures) = Resources.Open(OpenMaps);
            else
                _obstacle = "it needs Linux 6.3 or later";
        }
        catch (PortException error)
        {
            _obstacle = error.Message;
        }
    }

    /// <summary>Brings the kernel up to date, and returns the state of each port.</summary>
    public OffloadState[] Update(Forwarder forwarder, IReadOnlyList<OffloadCandidate> ports)
    {
        if (_maps is not null && forwarder != _forwarder)
            Tabulate(forwarder);
        foreach (Enrolment stale in _enrolled.Values.Where(enrolment => !IsCurrent(enrolment, ports)).ToList())
            Withdraw(stale);

        OffloadState[] states = [.. ports.Select(Admit)];
        int[] limits = new int[OffloadMaps.Ports];
        foreach ((OffloadCandidate port, OffloadState state) in ports.Zip(states))
            limits[port.Config.Id] = state.Sends ? port.Link!.Mtu + Ethernet.HeaderLength : 0;

        // Even if they are as before, since the kernel closes a port by itself when its link goes.
        if (_maps is not null)
            WriteLimits(limits);
        return states;
    }

    /// <summary>Adds what the kernel has forwarded since the last call to each port's counters.</summary>
    public void Collect()
    {
        foreach (Enrolment enrolment in _enrolled.Values)
            enrolment.Collect();
        _failures?.FinishLearning();
    }

    public void Dispose()
    {
        _tables?.Dispose();
        _maps?.Dispose();
        _features.Dispose();
    }

    private static (OffloadMaps, RedirectFailures) OpenMaps(Resources resources)
    {
        var maps = new OffloadMaps(resources);
        return (maps, new RedirectFailures(maps, resources));
    }

    private bool IsCurrent(Enrolment enrolment, IReadOnlyList<OffloadCandidate> ports) =>
        ports.Any(port => port.Port == enrolment.Port && port.Config.Id == enrolment.Id && WhyNotIn(port) is null);

    private void Tabulate(Forwarder forwarder)
    {
        _tables?.Dispose();
        _tables = null;
        _obstacle = null;
        _forwarder = forwarder;
        if (forwarder.UnicastBits > OffloadTables.DeepestCode)
        {
            _obstacle = $"the unicast code has a prefix of more than {OffloadTables.DeepestCode} bits";
            return;
        }

        try
        {
            _tables = Resources.Open(resources => new OffloadTables(forwarder, resources));
        }
        catch (PortException error)
        {
            _obstacle = error.Message;
        }
    }

    private OffloadState Admit(OffloadCandidate port)
    {
        string? whyNotIn = WhyNotIn(port) ?? TryEnrol(port);
        if (whyNotIn is not null)
            return new OffloadState(Receives: false, Sends: false, whyNotIn);
        string? whyNotOut = WhyNotOut(port.Link!);
        return new OffloadState(Receives: true, Sends: whyNotOut is null, whyNotOut);
    }

    private string? WhyNotIn(OffloadCandidate port)
    {
        if (_obstacle is not null)
            return _obstacle;
        if (port.Config.Role == PortRole.Access)
            return "it is an access port";
        if (port.Port is null || port.Link is null)
            return "it is not open";
        if (port.Port is not XdpPort xdp)
            return "it is not on the xdp back end";
        if (!xdp.Program.Attachment.IsNative)
            return xdp.Program.WhyNotNative;

        // The kernel would copy only the frame's first part, and leave no room for the header that virtio-net needs.
        if (xdp.IsZeroCopy)
            return "the kernel cannot forward from a zero-copy port";
        return port.Link.Mtu > LongestMtu ? $"its MTU is over {LongestMtu}" : null;
    }

    private string? WhyNotOut(Link link)
    {
        if (!link.IsUp)
            return "it is down";
        if (_features.AcceptsRedirects(link))
            return null;
        return link.IsVeth
            ? "its veth peer has no XDP program and no GRO; run 'ethtool -K PEER gro on'"
            : "its driver cannot send redirected frames";
    }

    // Returns what went wrong, if anything did.
    private string? TryEnrol(OffloadCandidate candidate)
    {
        int id = candidate.Config.Id;
        var port = (XdpPort)candidate.Port!;
        try
        {
            if (!_enrolled.TryGetValue(id, out Enrolment? enrolment))
            {
                _failures!.AddDevice(id, port.Link.Index, port.Program.Attachment.TakesFragments);
                enrolment = new Enrolment(id, port, candidate.Counters, _maps!.Counters);
                _enrolled[id] = enrolment;
            }

            if (enrolment.Tables != _tables)
                port.Program.Run(code => new OffloadProgram(code, _tables!, _maps!, id).Emit());
            enrolment.Tables = _tables;
            return null;
        }
        catch (PortException error)
        {
            if (_enrolled.TryGetValue(id, out Enrolment? failed))
                Withdraw(failed);
            return error.Message;
        }
    }

    private void Withdraw(Enrolment enrolment)
    {
        _limits[enrolment.Id] = 0;
        WriteLimits(_limits);
        try
        {
            if (enrolment.Port.IsOpen)
                enrolment.Port.Program.Run(first: _ => { });
        }
        catch (PortException)
        {
            // The interface has gone, and its program with it.
        }

        enrolment.Collect();
        _failures!.Forget(enrolment.Id);
        _enrolled.Remove(enrolment.Id);
    }

    private void WriteLimits(int[] limits)
    {
        _limits = limits;
        _maps!.Limits.Write<int>(0, limits);
    }
}
