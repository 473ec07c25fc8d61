using Switch.Ports.Linux;

namespace Switch.Ports;

/// <summary>What a back end needs to know to open an interface.</summary>
/// <param name="Position">The port's place in the switch file. It spreads ports over the workers.</param>
/// <param name="Spills">Each worker's buffer for frames that a ring cannot lend.</param>
internal sealed record PortRequest(Link Link, bool IsAccess, int Position, IReadOnlyList<SpillBuffer> Spills)
{
    /// <summary>The kernel is to forward, which it does only from a driver's own XDP.</summary>
    public bool Offload { get; init; }

    public bool ZeroCopy { get; init; }

    public int Workers => Spills.Count;

    /// <summary>A queue has one reader, which is what keeps a flow in order.</summary>
    public int WorkerOf(int queue) => (Position + queue) % Workers;
}
