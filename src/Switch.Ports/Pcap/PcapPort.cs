using System.Numerics;
using SharpPcap;
using SharpPcap.LibPcap;
using Switch.Dataplane.Configuration;
using Switch.Ports.Linux;
using Switch.Wire;

namespace Switch.Ports.Pcap;

/// <summary>The libpcap back end, through SharpPcap. One worker reads the interface, and each has a handle to send on.</summary>
internal sealed class PcapPort : OpenPort
{
    // libpcap gives every ring slot the snap length and about this much more.
    private const int SlotOverhead = 128;

    // libpcap's device list and filter compiler are not safe to call from several threads.
    private static readonly Lock Opening = new();

    private readonly Libpcap _libpcap = Libpcap.Load();
    private readonly LibPcapLiveDevice _reader;
    private readonly int _snapLength;
    private uint _lastDrops;
    private long _kernelDrops;

    public PcapPort(PortRequest request, Resources resources)
        : base(request.Link, resources)
    {
        if (!Link.IsEnabled)
            throw Errno.Failure(Errno.NetworkDown, "open it with libpcap");

        // Hosts send TSO frames of nearly 64 kB, whatever the MTU.
        int slot = request.IsAccess ? 65536 : Math.Clamp((int)BitOperations.RoundUpToPowerOf2((uint)(Link.Mtu + Ethernet.LongestHeader + SlotOverhead)), 2048, 65536);
        _snapLength = slot - SlotOverhead;
        int reader = request.WorkerOf(0);
        LibPcapLiveDevice[] devices = [.. Enumerable.Range(0, request.Workers).Select(worker => Open(worker == reader, slot, resources))];
        _reader = devices[reader];
        Channels = [.. devices.Select((device, worker) => new PcapChannel(device, _libpcap, request.Spills[worker], worker == reader))];
    }

    public override Backend Backend => Backend.Pcap;

    public override string Mode => "libpcap";

    public override IReadOnlyList<IChannel> Channels { get; }

    protected override int BoundSocket => _libpcap.Descriptor(_reader);

    public override long ReadKernelDrops()
    {
        uint drops = _libpcap.Drops(_reader);
        _kernelDrops += drops - _lastDrops;
        _lastDrops = drops;
        return _kernelDrops;
    }

    public override bool Suits(Link now) => base.Suits(now) && (now.Mtu <= Link.Mtu || now.Mtu + Ethernet.LongestHeader <= _snapLength);

    private LibPcapLiveDevice Open(bool receives, int slot, Resources resources)
    {
        try
        {
            lock (Opening)
            {
                PcapInterface found = PcapInterface.GetAllPcapInterfaces().FirstOrDefault(candidate => candidate.Name == Link.Name)
                    ?? throw Errno.Failure(Errno.NoDevice, "open it with libpcap");
                LibPcapLiveDevice device = resources.Add(new LibPcapLiveDevice(found));
                device.Open(new DeviceConfiguration
                {
                    Mode = DeviceModes.Promiscuous,
                    Immediate = true,
                    Snaplen = _snapLength,
                    BufferSize = slot * (receives ? RingFrames : 2),
                });
                _libpcap.IgnoreOutgoing(device);
                if (!receives)
                    device.Filter = "less 1";
                device.NonBlockingMode = true;
                return device;
            }
        }
        catch (PcapException error)
        {
            throw error.Error is PcapError.PermissionDenied or PcapError.PromiscuousPermissionDenied
                ? Errno.Failure(Errno.NotPermitted, "open it with libpcap", "CAP_NET_RAW")
                : new PortException($"cannot open it with libpcap: {error.Message}");
        }
    }
}
