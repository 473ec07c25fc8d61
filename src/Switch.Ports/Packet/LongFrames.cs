using Switch.Ports.Linux;

namespace Switch.Ports.Packet;

/// <summary>
/// Frames that do not fit a slot of a packet socket's ring, such as merged ones. The ring gets the start of each, and
/// the whole waits on the socket itself, in the same order, for as long as the socket has room.
/// </summary>
internal static class LongFrames
{
    private const int QueueBytes = 8 << 20;
    private const int LeaveQueued = 0x2; // MSG_PEEK
    private const int TellWholeLength = 0x20; // MSG_TRUNC

    public static void Enable(Descriptor socket)
    {
        socket.SetBufferSize(receive: true, QueueBytes);
        socket.Set(PacketSocket.Level, 7 /* PACKET_COPY_THRESH */, 1, "ask for long frames");
    }

    /// <summary>Takes the next frame, and returns its whole length, or -1 if none waits.</summary>
    public static int Read(int socket, Span<byte> target) => Receive(socket, target, 0);

    /// <summary>The same, but the frame goes on waiting.</summary>
    public static int Peek(int socket, Span<byte> start) => Receive(socket, start, LeaveQueued);

    // A pending link error comes out first. Giving up on it would pair each later slot with the wrong frame.
    private static int Receive(int socket, Span<byte> target, int flags)
    {
        while (true)
        {
            nint length = Libc.Receive(socket, target, target.Length, flags | TellWholeLength | Libc.DontWait);
            if (length >= 0 || Errno.Last is not (Errno.NetworkDown or Errno.Interrupted))
                return (int)length;
        }
    }
}
