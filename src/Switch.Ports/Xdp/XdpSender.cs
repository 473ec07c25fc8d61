using Switch.Dataplane.Decision;
using Switch.Dataplane.Forwarding;
using Switch.Ports.Linux;

namespace Switch.Ports.Xdp;

/// <summary>The sending half of one socket. It copies each frame into chunks, which are free again once the kernel says so.</summary>
internal sealed class XdpSender : ISender
{
    // The frames that one call sends, at the least, before it stops with EAGAIN.
    private const int SmallestBudget = 32;

    private readonly XdpSocket _socket;
    private readonly XdpRing<XdpDescriptor> _transmit;
    private readonly XdpRing<long> _completed;
    private readonly int _chunkSize;
    private readonly int _longestFrame;

    // A stack, so that the chunk that is used next is still in the cache. There are as many chunks as the ring has slots.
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

    public void Send(ReadOnlySpan<Frame> frames, PortCounters counters)
    {
        Reclaim();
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
        Retry(counters);
    }

    public bool Retry(PortCounters counters)
    {
        if (_transmit.Consumer != _queued && _transmit.NeedsWakeup)
        {
            if (_socket.Layout.IsZeroCopy)
                Kick();
            else
                SendByCopy(counters);
        }

        return _transmit.Consumer != _queued;
    }

    // In copy mode the call does the sending. It stops with EBUSY at each frame that the driver drops, and with EAGAIN
    // after its budget. Before Linux 6.17 the consumer's position lags, so only those errors show progress.
    private void SendByCopy(PortCounters counters)
    {
        int pending = (int)(_queued - _transmit.Consumer);
        int dropsLeft = pending;
        int budgetsLeft = pending / SmallestBudget;
        for (uint first = _transmit.Consumer; first != _queued; first = _transmit.Consumer)
        {
            int errno = Kick();
            if (errno == Errno.Busy && dropsLeft > 0)
            {
                dropsLeft--;
                CountAsDropped(first, counters);
            }
            else if (errno == Errno.TryAgain && budgetsLeft > 0)
            {
                budgetsLeft--;
            }
            else
            {
                return;
            }
        }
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

    // The dropped frame is the last that the call took. Where the position lags, a neighbour's length stands in for its own.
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
