using Switch.Dataplane.Frames;

namespace Switch.Ports.Backends;

/// <summary>The sending half of an <see cref="IKernelChannel"/>.</summary>
internal interface ISender
{
    /// <inheritdoc cref="IChannel.Send"/>
    int Send(ReadOnlySpan<Frame> frames, PortCounters counters);

    /// <inheritdoc cref="IKernelChannel.Retry"/>
    bool Retry(PortCounters counters) => false;
}
