using Switch.Ports.Linux;
using Switch.Ports.Packet;

namespace Switch.Ports.Xdp;

/// <summary>
/// Counts the frames that reach the kernel's stack although the program takes every frame. They show that the driver
/// has lost the program, which nothing else does: vmxnet3 forgets it at each reset, and still lists it as attached.
/// </summary>
internal sealed class StrayCounter
{
    private readonly Descriptor _socket;
    private long _count;

    /// <summary>Open it once the program is attached.</summary>
    public StrayCounter(Link link, Resources resources)
    {
        // Nobody reads the frames, so the socket gets the least room that the kernel allows.
        _socket = resources.Add(PacketSocket.Open());
        _socket.SetBufferSize(receive: true, bytes: 0);
        PacketSocket.IgnoreOutgoing(_socket.Value);
        PacketSocket.Bind(_socket, link, receive: true);
    }

    public long Read()
    {
        _count += PacketSocket.TakeCounts(_socket).Arrived;
        return _count;
    }
}
