using Switch.Dataplane.Decision;
using Switch.Dataplane.Frames;
using Switch.Ports.Backends;
using Switch.Ports.Linux;

namespace Switch.Ports.Packet;

/// <summary>
/// Sends single frames on an interface, and keeps what arrives there. For watching a switch, not for being one.
/// </summary>
internal sealed class Tap : IDisposable
{
    private readonly PacketPort _port;
    private readonly FrameArena _outgoing = new(() => { });
    private readonly Frame[] _batch = new Frame[1];

    public Tap(string name)
    {
        using var links = new LinkTable();
        Link link = links.Find(name) ?? throw new PortException($"there is no interface {name}");
        var request = new PortRequest(link, IsAccess: false, Position: 0, [new SpillBuffer()]);
        _port = Resources.Open(resources => new PacketPort(request, resources));
    }

    public PortCounters Counters { get; } = new();

    private IKernelChannel Channel => _port.Channels[0];

    /// <summary>Waits until one of the taps has a frame. False if the time runs out.</summary>
    public static bool WaitAny(IEnumerable<Tap> taps, TimeSpan timeout)
    {
        PollEntry[] waits = [.. taps.Select(tap => new PollEntry(tap.Channel.Descriptors[0]))];
        return Descriptor.WaitAny(waits, (int)Math.Max(0, timeout.TotalMilliseconds));
    }

    public void Send(ReadOnlySpan<byte> frame)
    {
        int refused = Channel.Send([_outgoing.Copy(frame)], Counters);
        Counters.Drop(DropReason.PortDown, refused);
    }

    /// <summary>The next frame, or null if none is waiting.</summary>
    public byte[]? TryReceive()
    {
        if (Channel.Receive(_batch, Counters) == 0)
            return null;
        byte[] frame = _batch[0].Bytes.ToArray();
        Channel.Release();
        return frame;
    }

    public void Dispose() => _port.Dispose();
}
