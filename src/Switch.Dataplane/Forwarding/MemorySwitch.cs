using Switch.Dataplane.Configuration;
using Switch.Dataplane.Decision;

namespace Switch.Dataplane.Forwarding;

/// <summary>Is given each frame that leaves. The bytes are valid only during the call.</summary>
internal delegate void FrameSink(int port, ReadOnlySpan<byte> frame);

/// <summary>A whole switch whose ports are function calls. Replay, <c>explain</c> and the demo without namespaces run on it.</summary>
internal sealed class MemorySwitch
{
    private readonly FrameArena _input = new(() => { });

    public MemorySwitch(SwitchConfig config, FrameSink sink) =>
        Pipeline = new Pipeline(new Snapshot(config), id => new PortBinding(new SinkPort(id, sink), new PortCounters()));

    public Pipeline Pipeline { get; }

    public PortCounters Totals => PortCounters.Sum(Pipeline.Lanes.Select(lane => lane.Counters));

    /// <summary>Forwards a frame that arrived on a port of this switch. The sink must not call back into it.</summary>
    public void Receive(int port, ReadOnlySpan<byte> frame)
    {
        if (frame.Length > Frame.MaxLength)
            Refuse(port, DropReason.TooBig);
        else
            Pipeline.Process([_input.Copy(frame)], Pipeline.LaneOf(port)!);
    }

    /// <summary>Counts something that arrived on a port, and cannot be forwarded as a frame.</summary>
    public void Refuse(int port, DropReason reason) => Pipeline.LaneOf(port)!.Counters.Refuse(reason);

    private sealed class SinkPort(int id, FrameSink sink) : IPort
    {
        public int Receive(Span<Frame> frames, PortCounters counters) => 0;

        public void Release()
        {
        }

        public void Send(ReadOnlySpan<Frame> frames, PortCounters counters)
        {
            foreach (Frame frame in frames)
                sink(id, frame.Bytes);
            counters.CountSent(frames);
        }
    }
}
