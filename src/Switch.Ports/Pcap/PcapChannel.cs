using SharpPcap.LibPcap;
using Switch.Dataplane.Decision;
using Switch.Dataplane.Frames;
using Switch.Ports.Backends;
using Switch.Ports.Linux;
using Switch.Wire;

namespace Switch.Ports.Pcap;

/// <summary>
/// Reads and writes one non-blocking libpcap handle. What libpcap cuts short is read from its socket.
/// </summary>
internal sealed class PcapChannel(LibPcapLiveDevice device, Libpcap libpcap, SpillBuffer spill, bool receives)
    : IKernelChannel
{
    // Enough of a frame to hold a TCP sequence number, even inside a tunnel.
    private const int BytesCompared = 192;

    private readonly int _socket = libpcap.Descriptor(device);

    public IReadOnlyList<int> Descriptors { get; } = receives ? [libpcap.Descriptor(device)] : [];

    public int Receive(Span<Frame> frames, PortCounters counters)
    {
        int count = 0;
        spill.Clear();
        for (int read = 0; read < frames.Length && spill.HasRoom && TryNext(out Frame captured, out int length); read++)
        {
            if (captured.Length < length && !TryReadWhole(captured, length))
            {
                counters.Refuse(length > Frame.MaxMergedLength ? DropReason.TooBig : DropReason.KernelDrop);
                continue;
            }

            Frame frame = spill.Keep(length);
            captured.Bytes.CopyTo(frame.Bytes);
            frames[count++] = frame;
        }

        return count;
    }

    public void Release() { }

    public int Send(ReadOnlySpan<Frame> frames, PortCounters counters)
    {
        for (int i = 0; i < frames.Length; i++)
        {
            int errno = libpcap.Inject(device, frames[i]);
            if (errno == 0)
                counters.CountSent(frames.Slice(i, 1));
            else if (SendFailure.ReasonOf(errno) == DropReason.PortDown)
                return frames.Length - i;
            else
                counters.Drop(SendFailure.ReasonOf(errno));
        }

        return 0;
    }

    // Unlike GetNextPacket, this neither allocates nor waits. Its frame lasts only until the next call.
    private bool TryNext(out Frame captured, out int length)
    {
        nint header = 0;
        nint data = 0;
        bool found = device.GetNextPacketPointers(ref header, ref data) == 1;
        (int capturedLength, length) = found ? Libpcap.Lengths(header) : default;
        captured = new Frame(data, capturedLength);
        return found;
    }

    // Leaves the frame in the spill buffer, right but for its Ethernet header: only libpcap puts a VLAN tag back.
    // It does not say whether the socket had room for the frame, so the one that waits there may be a later one.
    private bool TryReadWhole(Frame captured, int length)
    {
        Span<byte> start = stackalloc byte[Math.Min(BytesCompared, captured.Length - Ethernet.TagLength)];
        int tagLength = length - LongFrames.Peek(_socket, start);
        if (tagLength is not (0 or Ethernet.TagLength))
            return false;
        if (!captured.Bytes[(Ethernet.TypeOffset + tagLength)..].StartsWith(start[Ethernet.TypeOffset..]))
            return false;

        LongFrames.Read(_socket, spill.Next.Bytes[tagLength..]);
        return length <= Frame.MaxMergedLength;
    }
}
