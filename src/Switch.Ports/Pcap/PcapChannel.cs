using SharpPcap.LibPcap;
using Switch.Dataplane.Decision;
using Switch.Dataplane.Forwarding;

namespace Switch.Ports.Pcap;

/// <summary>Reads and writes one non-blocking libpcap handle.</summary>
internal sealed class PcapChannel(LibPcapLiveDevice device, Libpcap libpcap, SpillBuffer spill, bool receives) : IChannel
{
    public IReadOnlyList<int> Descriptors { get; } = receives ? [libpcap.Descriptor(device)] : [];

    public int Receive(Span<Frame> frames, PortCounters counters)
    {
        int count = 0;
        nint header = 0, data = 0;
        spill.Clear();

        // Unlike GetNextPacket, this neither allocates nor waits. Its frame lasts only until the next call.
        for (int read = 0; read < frames.Length && spill.HasRoom && device.GetNextPacketPointers(ref header, ref data) == 1; read++)
        {
            (int captured, int length) = Libpcap.Lengths(header);
            if (captured != length)
            {
                counters.Refuse(DropReason.TooBig);
                continue;
            }

            frames[count] = spill.Keep(length);
            new Frame(data, length).Bytes.CopyTo(frames[count++].Bytes);
        }

        return count;
    }

    public void Release()
    {
    }

    public void Send(ReadOnlySpan<Frame> frames, PortCounters counters)
    {
        for (int i = 0; i < frames.Length; i++)
        {
            if (libpcap.Inject(device, frames[i]) is > 0 and int errno)
                counters.Drop(SendFailure.ReasonOf(errno));
            else
                counters.CountSent(frames.Slice(i, 1));
        }
    }
}
