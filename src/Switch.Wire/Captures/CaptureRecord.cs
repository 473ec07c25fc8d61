namespace Switch.Wire.Captures;

/// <summary>One packet of a capture.</summary>
/// <param name="Time">Nanoseconds since 1970. A pcapng file can state times far beyond 64 bits.</param>
/// <param name="Bytes">What was captured, less any frame check sequence. Valid until the reader moves on.</param>
/// <param name="IsCut">Set if the packet was longer than <paramref name="Bytes"/>.</param>
internal readonly record struct CaptureRecord(Int128 Time, int LinkType, ReadOnlyMemory<byte> Bytes, bool IsCut)
{
    public const long NanosecondsPerSecond = 1_000_000_000;

    /// <param name="originalLength">The length on the wire, which counts the check sequence.</param>
    public static CaptureRecord Of(
        Int128 time,
        int linkType,
        ReadOnlyMemory<byte> captured,
        uint originalLength,
        int checkSequenceLength
    )
    {
        // Some writers leave the original length 0.
        long onWire = Math.Max(originalLength, captured.Length);
        long length = Math.Max(0, onWire - checkSequenceLength);
        int kept = (int)Math.Min(length, captured.Length);
        return new CaptureRecord(time, linkType, captured[..kept], IsCut: kept < length);
    }
}
