using Switch.Dataplane.Forwarding;

namespace Switch.Ports;

/// <summary>The sending half of an <see cref="IChannel"/>.</summary>
internal interface ISender
{
    /// <inheritdoc cref="IPort.Send"/>
    void Send(ReadOnlySpan<Frame> frames, PortCounters counters);

    /// <inheritdoc cref="IChannel.Retry"/>
    bool Retry(PortCounters counters) => false;
}
