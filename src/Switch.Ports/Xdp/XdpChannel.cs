using Switch.Dataplane.Frames;
using Switch.Ports.Backends;

namespace Switch.Ports.Xdp;

/// <summary>
/// One worker's queues of an interface. It reads them in turn, and has one way to send, which keeps the order.
/// </summary>
internal sealed class XdpChannel(XdpReceiver[] receivers, ISender sender) : IKernelChannel
{
    private int _turn;

    public IReadOnlyList<int> Descriptors { get; } = [.. receivers.Select(receiver => receiver.Descriptor)];

    public int Receive(Span<Frame> frames, PortCounters counters)
    {
        for (int tried = 0; tried < receivers.Length; tried++)
        {
            _turn = _turn + 1 < receivers.Length ? _turn + 1 : 0;
            int count = receivers[_turn].Receive(frames, counters);
            if (count > 0)
                return count;
        }

        return 0;
    }

    public void Release() => receivers[_turn].Release();

    public int Send(ReadOnlySpan<Frame> frames, PortCounters counters) => sender.Send(frames, counters);

    public bool Retry(PortCounters counters) => sender.Retry(counters);
}
