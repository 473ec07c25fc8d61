using Switch.Dataplane.Decision;
using Switch.Dataplane.Forwarding;
using Switch.Ports.Linux;

namespace Switch.Ports.Xdp;

/// <summary>The receiving half of one socket. It gives the kernel a fresh chunk for each that it takes back.</summary>
internal sealed class XdpReceiver
{
    private readonly XdpSocket _socket;
    private readonly XdpRing<XdpDescriptor> _received;
    private readonly XdpRing<long> _fill;
    private readonly Umem _umem;
    private readonly SpillBuffer _spill;
    private uint _next;
    private uint _lentUpTo;
    private uint _filled;

    public XdpReceiver(XdpSocket socket, Umem umem, SpillBuffer spill)
    {
        (_socket, _received, _fill, _umem, _spill) = (socket, socket.Received, socket.Fill, umem, spill);
        Refill();
    }

    public int Receive(Span<Frame> frames, PortCounters counters)
    {
        int count = 0;
        uint end = _received.Producer;
        _spill.Clear();
        while (_lentUpTo != end && count < frames.Length)
        {
            XdpDescriptor descriptor = _received[_lentUpTo];
            if (descriptor.Options == 0)
            {
                frames[count++] = new Frame(_umem.Start + (nint)descriptor.Offset, descriptor.Length);
                _lentUpTo++;
            }
            else if (_spill.HasRoom)
            {
                if (Gather() is <= Frame.MaxLength and int length)
                    frames[count++] = _spill.Keep(length);
                else
                    counters.Refuse(DropReason.TooBig);
            }
            else
            {
                break;
            }
        }

        if (count == 0 && _lentUpTo != _next)
            Release();
        return count;
    }

    public void Release()
    {
        for (; _next != _lentUpTo; _next++)
            _umem.LetGo(_received[_next].Offset);
        _received.Consumer = _next;
        Refill();
        if (_fill.NeedsWakeup && _socket.IsZeroCopy)
            Libc.Receive(_socket.Descriptor.Value, [], 0, Libc.DontWait);
    }

    private void Refill()
    {
        for (uint full = _next + (uint)_socket.ReceiveSlots; _filled != full && _umem.FreeCount > 0; _filled++)
            _fill[_filled] = _umem.Take();
        _fill.Producer = _filled;
    }

    // Copies as much as fits, and returns the whole length. The kernel publishes all the parts of a frame at once.
    private int Gather()
    {
        int length = 0;
        for (bool more = true; more; _lentUpTo++)
        {
            XdpDescriptor part = _received[_lentUpTo];
            if (length + part.Length <= Frame.MaxLength)
                new Frame(_umem.Start + (nint)part.Offset, part.Length).Bytes.CopyTo(_spill.Next.Bytes[length..]);
            length += part.Length;
            more = (part.Options & XdpDescriptor.Continues) != 0;
        }

        return length;
    }
}
