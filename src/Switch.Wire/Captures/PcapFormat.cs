namespace Switch.Wire.Captures;

/// <summary>The classic pcap format: one header, then records of one link type.</summary>
internal sealed class PcapFormat(ByteOrder order, int nanosecondsPerTick, int recordHeaderLength) : ICaptureFormat
{
    public const uint NanosecondMagic = 0xA1B23C4D;
    public const int MajorVersion = 2;
    public const int FileHeaderLength = 24;
    public const int RecordHeaderLength = 16;

    private const uint MicrosecondMagic = 0xA1B2C3D4;

    // Wireshark's "modified pcap", whose records also name an interface.
    private const uint ModifiedMagic = 0xA1B2CD34;
    private const uint HasCheckSequence = 1 << 26;

    private int? _linkType;
    private int _checkSequenceLength;

    /// <summary>Null unless <paramref name="start"/>, of four bytes or more, is a pcap magic number.</summary>
    public static PcapFormat? Recognise(ReadOnlySpan<byte> start)
    {
        var order = new ByteOrder(bigEndian: start[0] == 0xA1);
        return order.UInt32(start) switch
        {
            MicrosecondMagic => new PcapFormat(order, 1000, RecordHeaderLength),
            NanosecondMagic => new PcapFormat(order, 1, RecordHeaderLength),
            ModifiedMagic => new PcapFormat(order, 1000, RecordHeaderLength + 8),
            _ => null,
        };
    }

    public long Measure(ReadOnlySpan<byte> prefix) =>
        _linkType is null ? FileHeaderLength : recordHeaderLength + (long)order.UInt32(prefix[8..]);

    public bool Decode(ReadOnlyMemory<byte> block, out CaptureRecord record)
    {
        ReadOnlySpan<byte> header = block.Span;
        if (_linkType is not { } linkType)
        {
            ReadFileHeader(header);
            record = default;
            return false;
        }

        long seconds = order.UInt32(header);
        long ticks = order.UInt32(header[4..]);
        long time = (seconds * CaptureRecord.NanosecondsPerSecond) + (ticks * nanosecondsPerTick);
        uint originalLength = order.UInt32(header[12..]);
        record = CaptureRecord.Of(time, linkType, block[recordHeaderLength..], originalLength, _checkSequenceLength);
        return true;
    }

    private void ReadFileHeader(ReadOnlySpan<byte> header)
    {
        ushort version = order.UInt16(header[4..]);
        if (version != MajorVersion)
        {
            throw new InvalidDataException(
                $"this is pcap version {version}, and only version {MajorVersion} can be read"
            );
        }

        // The top four bits of the link type count the check sequence, in 16-bit words.
        uint link = order.UInt32(header[20..]);
        _linkType = (ushort)link;
        _checkSequenceLength = (link & HasCheckSequence) == 0 ? 0 : 2 * (int)(link >> 28);
    }
}
