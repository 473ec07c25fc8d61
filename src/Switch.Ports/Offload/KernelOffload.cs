using Switch.Dataplane.Configuration;
using Switch.Dataplane.Decision;
using Switch.Ports.Linux;
using Switch.Ports.Live;
using Switch.Ports.Xdp;
using Switch.Wire;

namespace Switch.Ports.Offload;

/// <summary>Keeps the kernel's programs and maps in step with the switch, and knows why a port is not in them.</summary>
internal sealed class KernelOffload : IDisposable
{
    // Beyond one page a frame comes in parts and would go through userspace, overtaken by its flow's short frames.
    private const int LongestMtu = 3400;

    private readonly XdpFeatures _features = new();
    private readonly OffloadMaps? _maps;
    private readonly Dictionary<int, Enrolment> _enrolled = [];
    private Forwarder? _forwarder;
    private OffloadTables? _tables;
    private string? _obstacle;
    private int[] _limits = new int[OffloadMaps.Ports];

    public KernelOffload()
    {
        try
        {
            if (_features.AreKnown)
                _maps = Resources.Open(resources => new OffloadMaps(resources));
            else
                _obstacle = "it needs Linux 6.3 or later";
        }
        catch (PortException error)
        {
            _obstacle = error.Message;
        }
    }

    /// <summary>Brings the kernel up to date, and sets each port's <see cref="PortSlot.Offload"/>.</summary>
    public void Update(Forwarder forwarder, IReadOnlyList<PortSlot> slots)
    {
        if (_maps is not null && forwarder != _forwarder)
            Tabulate(forwarder);
        foreach ((int id, Enrolment gone) in _enrolled.Where(entry => !IsCurrent(entry.Key, entry.Value, slots)).ToList())
            Withdraw(id, gone);

        int[] limits = new int[OffloadMaps.Ports];
        foreach (PortSlot slot in slots)
        {
            string? whyNot = WhyNotIn(slot) ?? Enrol(slot, (XdpPort)slot.Port!);
            slot.Offload = whyNot is not null ? new OffloadState(false, false, whyNot)
                : WhyNotOut(slot.Link!) is { } reason ? new OffloadState(true, false, reason)
                : new OffloadState(true, true, null);
            if (slot.Offload.Sends)
                limits[slot.Config.Id] = slot.Link!.Mtu + Ethernet.HeaderLength;
        }

        if (!limits.AsSpan().SequenceEqual(_limits))
            _maps!.Limits.Write<int>(0, _limits = limits);
    }

    /// <summary>Adds what the kernel has forwarded since the last call to each port's counters.</summary>
    public void Collect()
    {
        foreach (Enrolment enrolment in _enrolled.Values)
            enrolment.Collect();
    }

    public void Dispose()
    {
        _tables?.Dispose();
        _maps?.Dispose();
        _features.Dispose();
    }

    private bool IsCurrent(int id, Enrolment enrolment, IReadOnlyList<PortSlot> slots) =>
        slots.Contains(enrolment.Slot) && enrolment.Slot.Config.Id == id && enrolment.Slot.Port == enrolment.Port && WhyNotIn(enrolment.Slot) is null;

    private void Tabulate(Forwarder forwarder)
    {
        _tables?.Dispose();
        (_forwarder, _tables, _obstacle) = (forwarder, null, null);
        try
        {
            _tables = forwarder.UnicastBits > OffloadTables.DeepestCode
                ? throw new PortException($"the unicast code has a prefix of more than {OffloadTables.DeepestCode} bits")
                : Resources.Open(resources => new OffloadTables(forwarder, resources));
        }
        catch (PortException error)
        {
            _obstacle = error.Message;
        }
    }

    private string? WhyNotIn(PortSlot slot) => _obstacle ?? slot switch
    {
        { Config.Role: PortRole.Access } => "it is an access port",
        { Port: null } or { Link: null } => "it is not open",
        { Port: not XdpPort } => "it is not on the xdp back end",
        { Port: XdpPort { Program.Attachment.IsNative: false } port } => port.Program.WhyNotNative,

        // The kernel would copy only the frame's first part, and leave no room for the header that virtio-net needs.
        { Port: XdpPort { IsZeroCopy: true } } => "the kernel cannot forward from a zero-copy port",
        { Link.Mtu: > LongestMtu } => $"its MTU is over {LongestMtu}",
        _ => null,
    };

    private string? WhyNotOut(Link link) =>
        !link.IsUp ? "it is down"
        : _features.AcceptsRedirects(link) ? null
        : link.IsVeth ? "its veth peer has no XDP program and no GRO; run 'ethtool -K PEER gro on'"
        : "its driver cannot send redirected frames";

    // Returns what went wrong, if anything did.
    private string? Enrol(PortSlot slot, XdpPort port)
    {
        int id = slot.Config.Id;
        try
        {
            if (!_enrolled.TryGetValue(id, out Enrolment? enrolment))
            {
                _maps!.AddDevice(id, port);
                _enrolled[id] = enrolment = new Enrolment(slot, port, _maps.Counters);
            }

            if (enrolment.Tables != _tables)
                port.Program.Run(code => new OffloadProgram(code, _tables!, _maps!, id).Emit());
            enrolment.Tables = _tables;
            return null;
        }
        catch (PortException error)
        {
            if (_enrolled.TryGetValue(id, out Enrolment? failed))
                Withdraw(id, failed);
            return error.Message;
        }
    }

    private void Withdraw(int id, Enrolment enrolment)
    {
        _limits[id] = 0;
        _maps!.Limits.Write<int>(0, _limits);
        try
        {
            if (enrolment.Slot.Port == enrolment.Port)
                enrolment.Port.Program.Run(_ => { });
        }
        catch (PortException)
        {
            // The interface has gone, and its program with it.
        }

        enrolment.Collect();
        _enrolled.Remove(id);
    }
}
