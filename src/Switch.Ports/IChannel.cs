using Switch.Dataplane.Forwarding;

namespace Switch.Ports;

/// <summary>One worker's share of an open interface. Only that worker may call it.</summary>
internal interface IChannel : IPort
{
    /// <summary>What becomes readable when frames arrive. Empty where this worker only sends.</summary>
    IReadOnlyList<int> Descriptors { get; }

    /// <summary>Pushes on frames that the kernel was too busy to take. True while some still wait.</summary>
    bool Retry(PortCounters counters) => false;
}
