namespace Switch.Wire.Captures;

/// <summary>
/// A capture format, as a run of blocks that each state their length. The file's header is the first block.
/// Both methods throw <see cref="InvalidDataException"/> for a block that makes no sense.
/// </summary>
internal interface ICaptureFormat
{
    /// <summary>Every block of every format is at least this long, and has its length within these bytes.</summary>
    const int PrefixLength = 12;

    /// <summary>The whole length of the block that starts with <paramref name="prefix"/>.</summary>
    long Measure(ReadOnlySpan<byte> prefix);

    /// <summary>Takes in the block last measured. False if it holds no packet.</summary>
    bool Decode(ReadOnlyMemory<byte> block, out CaptureRecord record);
}
