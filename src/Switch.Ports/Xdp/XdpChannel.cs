using Switch.Dataplane.Decision;
using Switch.Dataplane.Forwarding;
using Switch.Ports.Linux;

namespace Switch.Ports.Xdp;

/// <summary>One worker's queues of an interface. It reads them in turn, and sends on the first, which keeps the order.</summary>
internal sealed class XdpChannel(XdpSocket[] sockets, Umem umem, SpillBuffer spill) : IChannel
{
    /// <summary>The kernel's limit on the parts of one frame.</summary>
    public const int MostParts = 17;

    private const int SmallestBudget = 32;

    private readonly XdpReceiver[] _receivers = [.. sockets.Select(socket => new XdpReceiver(socket, umem, spill))];
    private readonly XdpSocket _sender = sockets[0];
    private readonly XdpRing<XdpDescriptor> _transmit = sockets[0].Transmit;
    private readonly XdpRing<long> _completed = sockets[0].Completed;
    private int _turn;
    private uint _queued;
    private uint _reclaimed;

    public IReadOnlyList<int> Descriptors { get; } = [.. sockets.Select(socket => socket.Descriptor.Value)];

    public long DriverDrops { get; private set; }

    public int Receive(Span<Frame> frames, PortCounters counters)
    {
        for (int tried = 0; tried < _receivers.Length; tried++)
        {
            if (++_turn >= _receivers.Length)
                _turn = 0;
            if (_receivers[_turn].Receive(frames, counters) is > 0 and int count)
                return count;
        }

        return 0;
    }

    public void Release() => _receivers[_turn].Release();

    public void Send(ReadOnlySpan<Frame> frames, PortCounters counters)
    {
        Reclaim();
        foreach (ref readonly Frame frame in frames)
        {
            DropReason drop = Queue(frame);
            if (drop == DropReason.None)
            {
                counters.Sent++;
                counters.SentBytes += frame.Length;
            }
            else
            {
                counters.Drop(drop);
            }
        }

        _transmit.Producer = _queued;
        Retry(counters);
    }

    public bool Retry(PortCounters counters)
    {
        // In copy mode the call does the sending. It stops with EBUSY at each frame that the driver drops, and with
        // EAGAIN after its budget. Before Linux 6.17 the consumer's position lags, so only those errors show progress.
        int pending = (int)(_queued - _transmit.Consumer);
        for (int drops = 0, budgets = 0; _transmit.Consumer is var first && first != _queued && _transmit.NeedsWakeup;)
        {
            int errno = Libc.Send(_sender.Descriptor.Value, [], 0, Libc.DontWait) < 0 ? Errno.Last : 0;
            if (_sender.IsZeroCopy)
                break;
            if (errno == Errno.Busy && drops++ < pending)
                Uncount(first, counters);
            else if (errno != Errno.TryAgain || ++budgets > pending / SmallestBudget)
                break;
        }

        return _transmit.Consumer != _queued;
    }

    private DropReason Queue(in Frame frame)
    {
        int room = XdpSocket.TransmitSlots - (int)(_queued - _reclaimed);
        if (room > 0 && umem.Contains(frame.Address))
        {
            long offset = frame.Address - umem.Start;
            umem.Hold(offset);
            _transmit[_queued++] = new XdpDescriptor(offset, frame.Length, 0);
            return DropReason.None;
        }

        int parts = (frame.Length + Umem.ChunkSize - 1) / Umem.ChunkSize;
        if (parts > (_sender.IsMultiBuffer ? MostParts : 1))
            return DropReason.TooBig;
        if (parts > room || parts > umem.FreeCount)
            return DropReason.TxFull;
        for (ReadOnlySpan<byte> rest = frame.Bytes; !rest.IsEmpty;)
        {
            (long offset, int length) = (umem.Take(), Math.Min(rest.Length, Umem.ChunkSize));
            rest[..length].CopyTo(new Frame(umem.Start + (nint)offset, length).Bytes);
            rest = rest[length..];
            _transmit[_queued++] = new XdpDescriptor(offset, length, rest.IsEmpty ? 0 : XdpDescriptor.Continues);
        }

        return DropReason.None;
    }

    private void Reclaim()
    {
        for (uint end = _completed.Producer; _reclaimed != end; _reclaimed++)
            umem.LetGo(_completed[_reclaimed]);
        _completed.Consumer = _reclaimed;
    }

    // The dropped frame is the last that the call took. Where the position lags, a neighbour's length stands in for its own.
    private void Uncount(uint first, PortCounters counters)
    {
        uint end = _transmit.Consumer == first ? first + 1 : _transmit.Consumer;
        do
            counters.SentBytes -= _transmit[--end].Length;
        while (end != first && _transmit[end - 1].Options != 0);
        counters.Sent--;
        counters.Drop(DropReason.TxFull);
        DriverDrops++;
    }
}
