using Switch.Dataplane.Decision;
using Switch.Dataplane.Forwarding;
using Switch.Ports.Bpf;
using Switch.Ports.Live;
using Switch.Ports.Xdp;

namespace Switch.Ports.Offload;

/// <summary>A port's time in the kernel under one id, and the books that are kept of it.</summary>
internal sealed class Enrolment(PortSlot slot, XdpPort port, BpfMap kernelCounters)
{
    private readonly int _id = slot.Config.Id;
    private long[] _counts = kernelCounters.ReadCounters(slot.Config.Id);

    public PortSlot Slot => slot;

    public XdpPort Port => port;

    /// <summary>The tables that its program reads.</summary>
    public OffloadTables? Tables { get; set; }

    /// <summary>Adds what the kernel has done since the last call to the port's counters.</summary>
    public void Collect()
    {
        long[] counts = kernelCounters.ReadCounters(_id);
        long[] added = [.. counts.Zip(_counts, (now, before) => now - before)];
        _counts = counts;

        PortCounters counters = slot.KernelCounters;
        counters.Received += added[OffloadMaps.Received];
        counters.ReceivedBytes += added[OffloadMaps.ReceivedBytes];
        counters.Sent += added[OffloadMaps.Sent] - added[OffloadMaps.Refused] - added[OffloadMaps.DriverFull];
        counters.SentBytes += added[OffloadMaps.SentBytes];
        counters.Drop(DropReason.TxError, added[OffloadMaps.Refused]);
        counters.Drop(DropReason.TxFull, added[OffloadMaps.DriverFull]);
    }
}
