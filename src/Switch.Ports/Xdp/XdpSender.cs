using Switch.Dataplane.Decision;
using Switch.Dataplane.Frames;
using Switch.Ports.Backends;
using Switch.Ports.Linux;

namespace Switch.Ports.Xdp;

/// <summary>
/// The sending half of one socket. It copies each frame into chunks, which are free again once the kernel says so.
/// </summary>
internal sealed class XdpSender : ISender
{
    // The frames that one call sends, at the least, before it stops with EAGAIN.
    private const int SmallestBudget = 32;

    private readonly XdpSocket _socket;
    private readonly XdpRing<XdpDescriptor> _transmit;
    private readonly XdpRing<long> _completed;
    private readonly int _chunkSize;
    private readonly int _longestFrame;

    // A stack, so that the chunk that is used next is still in the cache. There are as many chunks as the ring has
    // slots.
    private readonly long[] _free = new long[XdpLayout.SendChunks];
    private int _freeCount;
    private uint _queued;
    private uint _reclaimed;

    public XdpSender(XdpSocket socket)
    {
        _socket = socket;
        _transmit = socket.Transmit;
        _completed = socket.Completed;
        _chunkSize = socket.Layout.ChunkSize;
        _longestFrame = _chunkSize * (socket.IsMultiBuffer ? socket.Layout.MostParts : 1);
        for (; _freeCount < _free.Length; _freeCount++)
            _free[_freeCount] = (long)(socket.Layout.ReceiveChunks + _freeCount) * _chunkSize;
    }

    public int Send(ReadOnlySpan<Frame> frames, PortCounters counters)
    {
        Reclaim();
        uint start = _queued;
        long sentBefore = counters.Sent;
        foreach (ref readonly Frame frame in frames)
        {
            if (frame.Length > _longestFrame)
            {
                counters.Drop(DropReason.TooBig);
            }
            else if (frame.Length > _freeCount * _chunkSize)
            {
                counters.Drop(DropReason.TxFull);
            }
            else
            {
                Queue(frame.Bytes);
                counters.Sent++;
                counters.SentBytes += frame.Length;
            }
        }

        _transmit.Producer = _queued;
        bool linkIsGone = !TryPush(counters);
        bool allWait = counters.Sent - sentBefore == frames.Length;
        if (!linkIsGone || !allWait)
            return 0;
        Withdraw(start, counters);
        return frames.Length;
    }

    public bool Retry(PortCounters counters)
    {
        TryPush(counters);
        return _transmit.Consumer != _queued;
    }

    // False if the kernel has not even looked at the ring, because the link has gone.
    private bool TryPush(PortCounters counters)
    {
        if (_transmit.Consumer == _queued || !_transmit.NeedsWakeup)
            return true;
        if (!_socket.Layout.IsZeroCopy)
            return TrySendByCopy(counters);
        Kick();
        return true;
    }

    // In copy mode the call does the sending. It stops with EBUSY at each frame that the driver drops, and with EAGAIN
    // after its budget. Before Linux 6.17 the consumer's position lags, so only those errors show progress.
    private bool TrySendByCopy(PortCounters counters)
    {
        int pending = (int)(_queued - _transmit.Consumer);
        int drops = 0;
        int budgets = 0;
        for (uint first = _transmit.Consumer; first != _queued; first = _transmit.Consumer)
        {
            int errno = Kick();
            if (errno == Errno.Busy && drops < pending)
            {
                drops++;
                CountAsDropped(first, counters);
            }
            else if (errno == Errno.TryAgain && budgets < pending / SmallestBudget)
            {
                budgets++;
            }
            else
            {
                bool wasFirstCall = drops + budgets == 0;
                return !wasFirstCall || SendFailure.ReasonOf(errno) != DropReason.PortDown;
            }
        }

        return true;
    }

    // Takes back what has been queued from a position on, which the kernel must not have seen.
    private void Withdraw(uint start, PortCounters counters)
    {
        while (_queued != start)
        {
            XdpDescriptor part = _transmit[--_queued];
            _free[_freeCount++] = part.Offset;
            counters.SentBytes -= part.Length;
            counters.Sent -= part.HasMoreParts ? 0 : 1;
        }

        _transmit.Producer = _queued;
    }

    // Returns 0, or the errno.
    private int Kick() => Libc.Send(_socket.Descriptor.Value, [], 0, Libc.DontWait) < 0 ? Errno.Last : 0;

    private void Queue(ReadOnlySpan<byte> bytes)
    {
        while (!bytes.IsEmpty)
        {
            long offset = _free[--_freeCount];
            int length = Math.Min(bytes.Length, _chunkSize);
            bytes[..length].CopyTo(new Frame(_socket.Memory + (nint)offset, length).Bytes);
            bytes = bytes[length..];
            _transmit[_queued++] = new XdpDescriptor(offset, length, bytes.IsEmpty ? 0 : XdpDescriptor.Continues);
        }
    }

    private void Reclaim()
    {
        for (uint end = _completed.Producer; _reclaimed != end; _reclaimed++)
            _free[_freeCount++] = _completed[_reclaimed];
        _completed.Consumer = _reclaimed;
    }

    // The dropped frame is the last that the call took. Where the position lags, a neighbour's length stands in for its
    // own.
    private void CountAsDropped(uint first, PortCounters counters)
    {
        uint part = _transmit.Consumer == first ? first : _transmit.Consumer - 1;
        counters.SentBytes -= _transmit[part].Length;
        for (; part != first && _transmit[part - 1].HasMoreParts; part--)
            counters.SentBytes -= _transmit[part - 1].Length;
        counters.Sent--;
        counters.Drop(DropReason.TxFull);
    }
}
