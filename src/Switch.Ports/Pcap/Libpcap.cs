using System.Runtime.InteropServices;
using SharpPcap.LibPcap;
using Switch.Dataplane.Frames;
using Switch.Ports.Linux;
using static Switch.Ports.Linux.Abi;

namespace Switch.Ports.Pcap;

/// <summary>
/// What SharpPcap lacks: the descriptor to wait on, a direction, a send that fails without an exception,
/// a drop count that is right on 64-bit Linux, and a clear word when libpcap is missing.
/// </summary>
internal sealed unsafe class Libpcap
{
    private readonly delegate* unmanaged<nint, int> _descriptor;
    private readonly delegate* unmanaged<nint, nint, nint, int> _inject;
    private readonly delegate* unmanaged<nint, int, int> _setDirection;
    private readonly delegate* unmanaged<nint, uint*, int> _statistics;

    public Libpcap(params string[] names)
    {
        nint library = names
            .Select(name => NativeLibrary.TryLoad(name, out nint handle) ? handle : 0)
            .FirstOrDefault(handle => handle != 0);
        if (library == 0)
            throw new PortException("libpcap is not installed: apt-get install libpcap0.8, or choose another back end");
        _descriptor = (delegate* unmanaged<nint, int>)NativeLibrary.GetExport(library, "pcap_get_selectable_fd");
        _inject = (delegate* unmanaged<nint, nint, nint, int>)NativeLibrary.GetExport(library, "pcap_inject");
        _setDirection = (delegate* unmanaged<nint, int, int>)NativeLibrary.GetExport(library, "pcap_setdirection");
        _statistics = (delegate* unmanaged<nint, uint*, int>)NativeLibrary.GetExport(library, "pcap_stats");
    }

    /// <summary>The same names in the same order as SharpPcap tries, so that both load one library.</summary>
    public static Libpcap Load() => new("libpcap.so", "libpcap.so.0", "libpcap.so.0.8", "libpcap.so.1");

    /// <summary>Reads <c>struct pcap_pkthdr</c>, whose lengths follow a time of two words.</summary>
    public static (int Captured, int Length) Lengths(nint header)
    {
        int* lengths = (int*)(header + (2 * sizeof(nint)));
        return (lengths[0], lengths[1]);
    }

    public int Descriptor(PcapDevice device) => _descriptor(device.Handle.DangerousGetHandle());

    /// <summary>
    /// The filter <c>inbound</c> is no substitute: libpcap runs a new filter on the next frame itself, where that one
    /// rejects all.
    /// </summary>
    public void IgnoreOutgoing(PcapDevice device)
    {
        Errno.Check(_setDirection(device.Handle.DangerousGetHandle(), PCAP_D_IN), "ignore outgoing frames");

        // libpcap would still let them into its ring, and count those that do not fit as dropped.
        PacketSocket.IgnoreOutgoing(Descriptor(device));
    }

    /// <summary>The frames that found the ring full. It wraps.</summary>
    public uint Drops(PcapDevice device)
    {
        uint* counts = stackalloc uint[8];
        _statistics(device.Handle.DangerousGetHandle(), counts);
        return counts[1];
    }

    /// <summary>Returns 0, or the errno.</summary>
    public int Inject(PcapDevice device, in Frame frame)
    {
        if (_inject(device.Handle.DangerousGetHandle(), frame.Address, frame.Length) >= 0)
            return 0;

        // libpcap may fail without setting errno, and that must not pass for success.
        return Math.Max(1, Marshal.GetLastSystemError());
    }
}
