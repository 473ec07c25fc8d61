using Switch.Dataplane.Decision;
using Switch.Dataplane.Forwarding;
using Switch.Ports.Bpf;
using Switch.Ports.Linux;
using Switch.Ports.Live;
using Switch.Ports.Xdp;

namespace Switch.Ports.Offload;

/// <summary>A port's time in the kernel under one id, and the books that are kept of it.</summary>
internal sealed class Enrolment
{
    private readonly int _id;
    private readonly BpfMap _counters;
    private readonly LinkTable _links;
    private long[] _counts;
    private long _driverDrops;

    public Enrolment(PortSlot slot, XdpPort port, BpfMap counters, LinkTable links)
    {
        (Slot, Port, _id, _counters, _links) = (slot, port, slot.Config.Id, counters, links);
        (_counts, _driverDrops) = (counters.ReadCounters(_id), DriverDrops());
    }

    public PortSlot Slot { get; }

    public XdpPort Port { get; }

    /// <summary>The tables that its program reads.</summary>
    public OffloadTables? Tables { get; set; }

    /// <summary>Adds what the kernel has done since the last call to the port's counters.</summary>
    public void Collect()
    {
        long driverDrops = Math.Max(_driverDrops, DriverDrops());
        long[] counts = _counters.ReadCounters(_id);
        long[] added = [.. counts.Zip(_counts, (now, before) => now - before)];
        long accepted = added[OffloadMaps.Sent] - added[OffloadMaps.Refused];

        // The driver also counts what other programs lose, so it cannot have dropped more of ours than it was given.
        long full = Math.Clamp(accepted, 0, driverDrops - _driverDrops);
        (_counts, _driverDrops) = (counts, driverDrops);

        PortCounters counters = Slot.KernelCounters;
        counters.Received += added[OffloadMaps.Received];
        counters.ReceivedBytes += added[OffloadMaps.ReceivedBytes];
        counters.Sent += accepted - full;
        counters.SentBytes += added[OffloadMaps.SentBytes];
        counters.Drop(DropReason.TxError, added[OffloadMaps.Refused]);
        counters.Drop(DropReason.TxFull, full);
    }

    // Redirected frames that found the driver's ring full show only in its own count, beside those that the workers lost.
    private long DriverDrops() => _links.SendDrops(Port.Link.Name) - Port.Channels.Sum(channel => channel.DriverDrops);
}
