namespace Switch.Wire.Captures;

/// <summary>The pcapng format. Each section has its own byte order and interfaces. Blocks of other kinds are skipped.</summary>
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
        return length >= ICaptureFormat.PrefixLength && length % 4 == 0
            ? length
            : throw new InvalidDataException($"a block cannot have a length of {length}");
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
                StartSection(Require(body, 16));
                return false;
            case InterfaceDescription:
                AddInterface(Require(body, 8));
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

    private static ReadOnlySpan<byte> Require(ReadOnlyMemory<byte> body, long length) =>
        length <= body.Length
            ? body.Span
            : throw new InvalidDataException("a block is too short for what it says it holds");

    private static int Padded(int length) => (length + 3) & ~3;

    private void StartSection(ReadOnlySpan<byte> body)
    {
        if (_order.UInt16(body[4..]) is not 1 and var version)
            throw new InvalidDataException($"this is pcapng version {version}, and only version 1 can be read");
        _interfaces.Clear();
    }

    private void AddInterface(ReadOnlySpan<byte> body)
    {
        if (_interfaces.Count == MaxInterfaces)
            throw new InvalidDataException($"a section has more than the limit of {MaxInterfaces} interfaces");

        // The top bit makes the resolution a power of 2, and not of 10.
        ReadOnlySpan<byte> options = body[8..];
        int resolution = FindOption(options, ResolutionOption, 1) is [byte stated] ? stated : 6;
        Int128 ticksPerSecond = 1;
        for (int i = 0; i < (resolution & 0x7F); i++)
        {
            ticksPerSecond *= resolution < 0x80 ? 10 : 2;
            if (ticksPerSecond > ulong.MaxValue)
                throw new InvalidDataException("an interface's time resolution is too fine to count one second");
        }

        // The specification counts the check sequence in bits, yet its example and some writers count bytes.
        int checkSequence = FindOption(options, CheckSequenceOption, 1) is [byte size]
            ? size < 8
                ? size
                : size / 8
            : 0;
        long offset = FindOption(options, TimeOffsetOption, 8) is { IsEmpty: false } seconds
            ? _order.Int64(seconds)
            : 0;
        _interfaces.Add(
            new Interface(_order.UInt16(body), _order.UInt32(body[4..]), (ulong)ticksPerSecond, offset, checkSequence)
        );
    }

    private CaptureRecord ReadPacket(ReadOnlyMemory<byte> body, uint type)
    {
        const int FixedLength = 20;
        ReadOnlySpan<byte> fields = Require(body, FixedLength);
        Interface source = InterfaceAt(type == ObsoletePacket ? _order.UInt16(fields) : _order.UInt32(fields));
        ulong ticks = ((ulong)_order.UInt32(fields[4..]) << 32) | _order.UInt32(fields[8..]);
        uint captured = _order.UInt32(fields[12..]);
        ReadOnlySpan<byte> options = Require(body, FixedLength + (long)captured)[
            (FixedLength + Padded((int)captured))..
        ];

        // Bits 5 to 8 of a packet's flags, where they are set, override its interface's check sequence.
        int checkSequence = FindOption(options, PacketFlagsOption, 4) is { IsEmpty: false } flags
            ? (int)(_order.UInt32(flags) >> 5) & 0xF
            : 0;
        return CaptureRecord.Of(
            source.TimeOf(ticks),
            source.LinkType,
            body.Slice(FixedLength, (int)captured),
            _order.UInt32(fields[16..]),
            checkSequence > 0 ? checkSequence : source.CheckSequenceLength
        );
    }

    // It has no time of its own. That of the packet before keeps it in its place when captures are merged.
    private CaptureRecord ReadSimplePacket(ReadOnlyMemory<byte> body)
    {
        uint original = _order.UInt32(Require(body, 4));
        Interface source = InterfaceAt(0);
        uint captured = source.SnapLength == 0 ? original : Math.Min(original, source.SnapLength);
        Require(body, 4L + captured);
        return CaptureRecord.Of(
            _lastTime,
            source.LinkType,
            body.Slice(4, (int)captured),
            original,
            source.CheckSequenceLength
        );
    }

    private Interface InterfaceAt(uint index) =>
        index < _interfaces.Count
            ? _interfaces[(int)index]
            : throw new InvalidDataException($"a packet names interface {index}, which its section does not describe");

    /// <summary>The value of an option, or nothing if it is absent.</summary>
    private ReadOnlySpan<byte> FindOption(ReadOnlySpan<byte> options, int wanted, int wantedLength)
    {
        while (options.Length >= 4 && _order.UInt16(options) is not 0 and var code)
        {
            int length = _order.UInt16(options[2..]);
            if (4 + length > options.Length || (code == wanted && length != wantedLength))
                throw new InvalidDataException($"option {code} of a block cannot have a length of {length}");
            if (code == wanted)
                return options.Slice(4, length);
            options = options[(4 + Padded(length))..];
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
            return (((Int128)seconds + OffsetSeconds) * CaptureRecord.NanosecondsPerSecond)
                + ((Int128)fraction * CaptureRecord.NanosecondsPerSecond / TicksPerSecond);
        }
    }
}
