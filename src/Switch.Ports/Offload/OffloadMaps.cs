using Switch.Dataplane.Configuration;
using Switch.Ports.Bpf;
using Switch.Ports.Linux;

namespace Switch.Ports.Offload;

/// <summary>The maps of the ports, by id. They outlast reloads, so the counters do too.</summary>
internal sealed class OffloadMaps : IDisposable
{
    public const int Ports = SwitchConfig.MaxPortId + 1;

    // The positions of a port's counters.
    public const int Received = 0;
    public const int ReceivedBytes = 1;
    public const int Sent = 2;
    public const int SentBytes = 3;
    public const int Refused = 4;
    public const int DriverFull = 5;

    private readonly Resources _resources;

    public OffloadMaps(Resources resources)
    {
        _resources = resources;
        Devices = resources.Add(new BpfMap(MapType.Devices, Ports, 2 * sizeof(int)));
        Limits = resources.Add(new BpfMap(MapType.Array, 1, Ports * sizeof(int)));
        Counters = resources.Add(new BpfMap(MapType.ArrayPerCpu, Ports, (DriverFull + 1) * sizeof(long)));
    }

    public BpfMap Devices { get; }

    /// <summary>
    /// The longest frame that each port sends from the kernel, or 0 if its frames go through userspace.
    /// </summary>
    public BpfMap Limits { get; }

    public BpfMap Counters { get; }

    public void Dispose() => _resources.Dispose();
}
