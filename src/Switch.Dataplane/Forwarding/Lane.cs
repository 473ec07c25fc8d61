using System.Runtime.CompilerServices;
using Switch.Dataplane.Decision;
using Switch.Wire;

namespace Switch.Dataplane.Forwarding;

/// <summary>A port as the pipeline sees it.</summary>
/// <param name="Port">Null while the interface is missing.</param>
internal sealed record PortBinding(IPort? Port, PortCounters Counters)
{
    public int Mtu { get; init; } = Frame.MaxLength - Ethernet.HeaderLength;

    public bool IsUp { get; init; } = true;

    /// <summary>Set for a back end that does not pass on offload requests, so that they must be read from the frames.</summary>
    public bool InferOffloads { get; init; }
}

/// <summary>One port in one pipeline, with the frames that wait to leave by it.</summary>
/// <param name="waiting">The pipeline's bitmap of the port ids that have frames queued. Setting a bit needs no branch.</param>
internal sealed class Lane(int id, bool isAccess, PortBinding binding, ulong[] waiting)
{
    private readonly int _longest = binding is { IsUp: true, Port: not null } ? binding.Mtu + Ethernet.HeaderLength : -1;
    private Queue _queue;
    private int _count;

    public int Id { get; } = id;

    public bool IsAccess { get; } = isAccess;

    public PortBinding Binding => binding;

    public PortCounters Counters { get; } = binding.Counters;

    public bool IsUp => _longest >= 0;

    /// <summary>Queues a frame, whose memory must last until <see cref="Flush"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Enqueue(in Frame frame)
    {
        if (!TryEnqueue(frame))
            EnqueueSlowly(frame);
    }

    /// <summary>The usual case of <see cref="Enqueue"/>, with no call. If false, nothing has been queued or counted.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool TryEnqueue(in Frame frame)
    {
        int count = _count;
        if (frame.Length > _longest || (uint)count >= Pipeline.BatchSize)
            return false;
        Append(frame, count);
        return true;
    }

    public void Flush()
    {
        binding.Port!.Send(_queue[.._count], Counters);
        _count = 0;
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private void EnqueueSlowly(in Frame frame)
    {
        if (!IsUp)
        {
            Counters.Drop(DropReason.PortDown);
            return;
        }

        // Linux lets one 802.1Q tag go beyond the MTU.
        if (frame.Length > _longest && !(frame.Length <= _longest + Ethernet.TagLength && frame.Bytes[Ethernet.TypeOffset..] is [0x81, 0x00, ..]))
        {
            Counters.Drop(DropReason.TooBig);
            return;
        }

        if (_count == Pipeline.BatchSize)
            Flush();
        Append(frame, _count);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void Append(in Frame frame, int count)
    {
        _queue[count] = frame;
        _count = count + 1;
        waiting[Id >> 6] |= 1UL << Id;
    }

    [InlineArray(Pipeline.BatchSize)]
    private struct Queue
    {
        private Frame _first;
    }
}
