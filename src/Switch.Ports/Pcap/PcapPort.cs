using System.Numerics;
using SharpPcap;
using SharpPcap.LibPcap;
using Switch.Dataplane.Configuration;
using Switch.Ports.Linux;
using Switch.Ports.Packet;
using Switch.Wire;

namespace Switch.Ports.Pcap;

/// <summary>The libpcap back end, through SharpPcap. One worker reads the interface, and each has a handle to send on.</summary>
internal sealed class PcapPort : OpenPort
{
    // libpcap gives every ring slot the snap length and 68 bytes, rounded up to 16. This leaves nothing to round, so the
    // slot is no longer than the snap length. A frame in between would be cut by libpcap, and not kept by the kernel.
    private const int SlotOverhead = 68 + 64;
    private const int SmallestSlot = 2048;
    private const int LargestSlot = 65536;

    // libpcap's filter compiler is not safe to call from several threads.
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

        int wanted = (int)BitOperations.RoundUpToPowerOf2((uint)(Link.Mtu + Ethernet.LongestHeader + SlotOverhead));
        int slot = Math.Clamp(wanted, SmallestSlot, LargestSlot);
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

    public override KernelDrops ReadKernelDrops()
    {
        uint drops = _libpcap.Drops(_reader);
        _kernelDrops += drops - _lastDrops;
        _lastDrops = drops;
        return new KernelDrops(_kernelDrops);
    }

    public override bool Suits(Link now) => base.Suits(now) && (now.Mtu <= Link.Mtu || now.Mtu + Ethernet.LongestHeader <= _snapLength);

    private LibPcapLiveDevice Open(bool receives, int slot, Resources resources)
    {
        try
        {
            lock (Opening)
            {
                LibPcapLiveDevice device = resources.Add(NamedDevice.Create(Link.Name));
                device.Open(new DeviceConfiguration
                {
                    Mode = DeviceModes.Promiscuous,
                    Immediate = true,
                    Snaplen = _snapLength,
                    BufferSize = slot * (receives ? RingFrames : 2),
                });
                _libpcap.IgnoreOutgoing(device);

                // The socket stays libpcap's to close.
                var socket = new Descriptor(_libpcap.Descriptor(device));
                if (receives)
                    LongFrames.Enable(socket);
                else
                    device.Filter = "less 1";
                device.NonBlockingMode = true;
                return device;
            }
        }
        catch (PcapException error)
        {
            const string Action = "open it with libpcap";
            throw error.Error switch
            {
                PcapError.PermissionDenied or PcapError.PromiscuousPermissionDenied => Errno.Failure(Errno.NotPermitted, Action, "CAP_NET_RAW"),
                PcapError.NoSuchDevice => Errno.Failure(Errno.NoDevice, Action),
                PcapError.InterfaceNotUp => Errno.Failure(Errno.NetworkDown, Action),
                _ => new PortException($"cannot {Action}: {error.Message}"),
            };
        }
    }
}
