namespace Switch.Wire.Captures;

/// <summary>
/// The pcapng format. Each section has its own byte order and interfaces. Blocks of other kinds are skipped.
/// </summary>
internal sealed class PcapngFormat : ICaptureFormat
{
    public const int MaxInterfaces = 65536;

    private const uint SectionHeader = 0x0A0D0D0A;
    private const uint InterfaceDescription = 1;
    private const uint ObsoletePacket = 2;
    private const uint SimplePacket = 3;
    private const uint EnhancedPacket = 6;
    private const uint ByteOrderMagic = 0x1A2B3C4D;
    private const int PacketFlagsOption = 2;
    private const int ResolutionOption = 9;
    private const int CheckSequenceOption = 13;
    private const int TimeOffsetOption = 14;
    private const int EndOfOptions = 0;
    private const int OptionHeaderLength = 4;

    private readonly List<Interface> _interfaces = [];
    private ByteOrder _order;
    private Int128 _lastTime;

    /// <summary>Null unless <paramref name="start"/>, of four bytes or more, opens a section.</summary>
    public static PcapngFormat? Recognise(ReadOnlySpan<byte> start) =>
        default(ByteOrder).UInt32(start) == SectionHeader ? new PcapngFormat() : null;

    public long Measure(ReadOnlySpan<byte> prefix)
    {
        // A section header's type reads the same in both orders, and its length is already in the new one.
        if (_order.UInt32(prefix) == SectionHeader)
        {
            _order = new ByteOrder(bigEndian: prefix[8] == 0x1A);
            if (_order.UInt32(prefix[8..]) != ByteOrderMagic)
                throw new InvalidDataException("a section header has no byte-order mark");
        }

        uint length = _order.UInt32(prefix[4..]);
        if (length < ICaptureFormat.PrefixLength || length % 4 != 0)
            throw new InvalidDataException($"a block cannot have a length of {length}");
        return length;
    }

    public bool Decode(ReadOnlyMemory<byte> block, out CaptureRecord record)
    {
        if (_order.UInt32(block.Span[^4..]) != block.Length)
            throw new InvalidDataException("the lengths before and after a block disagree");
        ReadOnlyMemory<byte> body = block[8..^4];
        uint type = _order.UInt32(block.Span);
        record = default;
        switch (type)
        {
            case SectionHeader:
                RequireLength(body, 16);
                StartSection(body.Span);
                return false;
            case InterfaceDescription:
                RequireLength(body, 8);
                AddInterface(body.Span);
                return false;
            case EnhancedPacket or ObsoletePacket:
                record = ReadPacket(body, type);
                _lastTime = record.Time;
                return true;
            case SimplePacket:
                record = ReadSimplePacket(body);
                return true;
            default:
                return false;
        }
    }

    private static void RequireLength(ReadOnlyMemory<byte> body, long length)
    {
        if (length > body.Length)
            throw new InvalidDataException("a block is too short for what it says it holds");
    }

    private static int Padded(int length) => (length + 3) & ~3;

    private void StartSection(ReadOnlySpan<byte> body)
    {
        ushort version = _order.UInt16(body[4..]);
        if (version != 1)
            throw new InvalidDataException($"this is pcapng version {version}, and only version 1 can be read");
        _interfaces.Clear();
    }

    private void AddInterface(ReadOnlySpan<byte> body)
    {
        if (_interfaces.Count == MaxInterfaces)
            throw new InvalidDataException($"a section has more than the limit of {MaxInterfaces} interfaces");

        ReadOnlySpan<byte> options = body[8..];
        int linkType = _order.UInt16(body);
        uint snapLength = _order.UInt32(body[4..]);
        ulong ticksPerSecond = ReadTicksPerSecond(options);
        int checkSequenceLength = ReadCheckSequenceLength(options);
        ReadOnlySpan<byte> offset = FindOption(options, TimeOffsetOption, sizeof(long));
        long offsetSeconds = offset.IsEmpty ? 0 : _order.Int64(offset);
        _interfaces.Add(new Interface(linkType, snapLength, ticksPerSecond, offsetSeconds, checkSequenceLength));
    }

    private ulong ReadTicksPerSecond(ReadOnlySpan<byte> options)
    {
        const int Microseconds = 6;
        const int PowerOfTwo = 0x80;
        ReadOnlySpan<byte> stated = FindOption(options, ResolutionOption, sizeof(byte));
        int resolution = stated.IsEmpty ? Microseconds : stated[0];
        int radix = (resolution & PowerOfTwo) != 0 ? 2 : 10;
        int exponent = resolution & ~PowerOfTwo;

        Int128 ticksPerSecond = 1;
        for (int i = 0; i < exponent; i++)
        {
            ticksPerSecond *= radix;
            if (ticksPerSecond > ulong.MaxValue)
                throw new InvalidDataException("an interface's time resolution is too fine to count one second");
        }

        return (ulong)ticksPerSecond;
    }

    // The specification counts the check sequence in bits, yet its example and some writers count bytes.
    private int ReadCheckSequenceLength(ReadOnlySpan<byte> options)
    {
        ReadOnlySpan<byte> stated = FindOption(options, CheckSequenceOption, sizeof(byte));
        if (stated.IsEmpty)
            return 0;
        bool countsBytes = stated[0] < 8;
        return countsBytes ? stated[0] : stated[0] / 8;
    }

    private CaptureRecord ReadPacket(ReadOnlyMemory<byte> body, uint type)
    {
        const int FixedLength = 20;
        RequireLength(body, FixedLength);
        ReadOnlySpan<byte> fields = body.Span;
        uint index = type == ObsoletePacket ? _order.UInt16(fields) : _order.UInt32(fields);
        Interface source = InterfaceAt(index);
        ulong ticks = ((ulong)_order.UInt32(fields[4..]) << 32) | _order.UInt32(fields[8..]);
        uint captured = _order.UInt32(fields[12..]);
        uint original = _order.UInt32(fields[16..]);

        RequireLength(body, FixedLength + (long)captured);
        ReadOnlyMemory<byte> packet = body.Slice(FixedLength, (int)captured);
        ReadOnlySpan<byte> options = fields[(FixedLength + Padded(packet.Length))..];

        // Bits 5 to 8 of a packet's flags, where they are set, override its interface's check sequence.
        ReadOnlySpan<byte> flags = FindOption(options, PacketFlagsOption, sizeof(uint));
        int ownLength = flags.IsEmpty ? 0 : (int)(_order.UInt32(flags) >> 5) & 0xF;
        int checkSequenceLength = ownLength > 0 ? ownLength : source.CheckSequenceLength;
        return CaptureRecord.Of(source.TimeOf(ticks), source.LinkType, packet, original, checkSequenceLength);
    }

    // It has no time of its own. That of the packet before keeps it in its place when captures are merged.
    private CaptureRecord ReadSimplePacket(ReadOnlyMemory<byte> body)
    {
        const int FixedLength = 4;
        RequireLength(body, FixedLength);
        uint original = _order.UInt32(body.Span);
        Interface source = InterfaceAt(0);
        uint captured = source.SnapLength == 0 ? original : Math.Min(original, source.SnapLength);

        RequireLength(body, FixedLength + (long)captured);
        ReadOnlyMemory<byte> packet = body.Slice(FixedLength, (int)captured);
        return CaptureRecord.Of(_lastTime, source.LinkType, packet, original, source.CheckSequenceLength);
    }

    private Interface InterfaceAt(uint index)
    {
        if (index >= _interfaces.Count)
            throw new InvalidDataException($"a packet names interface {index}, which its section does not describe");
        return _interfaces[(int)index];
    }

    /// <summary>The value of an option, or nothing if it is absent.</summary>
    private ReadOnlySpan<byte> FindOption(ReadOnlySpan<byte> options, int wanted, int wantedLength)
    {
        while (options.Length >= OptionHeaderLength)
        {
            int code = _order.UInt16(options);
            if (code == EndOfOptions)
                break;

            int length = _order.UInt16(options[2..]);
            bool fits = OptionHeaderLength + length <= options.Length;
            if (!fits || (code == wanted && length != wantedLength))
                throw new InvalidDataException($"option {code} of a block cannot have a length of {length}");
            if (code == wanted)
                return options.Slice(OptionHeaderLength, length);
            options = options[(OptionHeaderLength + Padded(length))..];
        }

        return [];
    }

    private sealed record Interface(
        int LinkType,
        uint SnapLength,
        ulong TicksPerSecond,
        long OffsetSeconds,
        int CheckSequenceLength
    )
    {
        public Int128 TimeOf(ulong ticks)
        {
            (ulong seconds, ulong fraction) = Math.DivRem(ticks, TicksPerSecond);
            Int128 wholeSeconds = (Int128)seconds + OffsetSeconds;
            Int128 nanoseconds = (Int128)fraction * CaptureRecord.NanosecondsPerSecond / TicksPerSecond;
            return (wholeSeconds * CaptureRecord.NanosecondsPerSecond) + nanoseconds;
        }
    }
}
