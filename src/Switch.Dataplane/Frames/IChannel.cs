namespace Switch.Dataplane.Frames;

/// <summary>
/// One thread's way to and from one interface. No call blocks, and none throws for a full queue or a bad frame.
/// </summary>
internal interface IChannel
{
    /// <summary>
    /// Lends out the frames that have arrived, until <see cref="Release"/>. It counts those that it cannot lend as
    /// dropped.
    /// </summary>
    int Receive(Span<Frame> frames, PortCounters counters);

    /// <summary>Takes back the frames of the last <see cref="Receive"/>.</summary>
    void Release();

    /// <summary>
    /// Sends in order, and counts each frame as sent or dropped. The caller may reuse the frames' memory at once.
    /// </summary>
    /// <returns>How many frames at the end it has neither sent nor counted, because the link has gone.</returns>
    int Send(ReadOnlySpan<Frame> frames, PortCounters counters);
}
