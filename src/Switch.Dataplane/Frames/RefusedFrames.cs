namespace Switch.Dataplane.Frames;

/// <summary>
/// Frames that a port was given before anyone knew that its link had gone. A port may be flushed at any moment, so they
/// are copied, and wait here until the pipeline is between two frames.
/// </summary>
internal sealed class RefusedFrames
{
    private const int Bytes = 256 << 10;

    private readonly Queue<(Frame Frame, Port Port)> _waiting = new();
    private readonly FrameArena _memory = new(beforeReuse: () => { }, Bytes);

    public bool IsEmpty => _waiting.Count == 0;

    /// <summary>False if there is no room.</summary>
    public bool TryAdd(in Frame frame, Port port)
    {
        if (!_memory.HasRoomFor(frame.Length))
            return false;
        _waiting.Enqueue((_memory.Copy(frame.Bytes), port));
        return true;
    }

    /// <summary>The oldest. Its memory lasts until <see cref="Clear"/>.</summary>
    public (Frame Frame, Port Port) Take() => _waiting.Dequeue();

    public void Clear() => _memory.Clear();
}
