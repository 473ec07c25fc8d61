using System.IO.Compression;

namespace Switch.Tests.Wire;

/// <summary>Writes pcap and pcapng field by field, quirks included. It shares no code with the product.</summary>
internal sealed class CaptureBuilder(bool bigEndian = false)
{
    public const uint Microseconds = 0xA1B2C3D4;
    public const uint Nanoseconds = 0xA1B23C4D;

    private readonly List<byte> _bytes = [];

    /// <summary>A plain pcap file. Times are in nanoseconds.</summary>
    public static byte[] Pcap(params IEnumerable<(long Time, byte[] Frame)> frames) =>
        frames
            .Aggregate(new CaptureBuilder().Header(), (file, item) =>
                file.Record((uint)(item.Time / 1_000_000_000), (uint)(item.Time % 1_000_000_000), item.Frame)
            )
            .ToArray();

    public static byte[] Gzip(byte[] content)
    {
        using var packed = new MemoryStream();
        using (var gzip = new GZipStream(packed, CompressionLevel.Fastest))
            gzip.Write(content);
        return packed.ToArray();
    }

    public byte[] ToArray() => [.. _bytes];

    public CaptureBuilder Header(uint magic = Nanoseconds, uint linkType = 1, int version = 2) =>
        Add([.. U32(magic), .. U16(version), .. U16(4), .. U64(0), .. U32(65535), .. U32(linkType)]);

    public CaptureBuilder Record(
        uint seconds,
        uint fraction,
        byte[] data,
        long? original = null,
        int extraHeader = 0
    ) =>
        Add([
            .. U32(seconds),
            .. U32(fraction),
            .. U32(data.Length),
            .. U32(original ?? data.Length),
            .. new byte[extraHeader],
            .. data,
        ]);

    public CaptureBuilder Section(int version = 1) =>
        Block(
            0x0A0D0D0A,
            [.. U32(0x1A2B3C4D), .. U16(version), .. U16(0), .. U64(-1), .. Options([(1, "a comment"u8.ToArray())])]
        );

    public CaptureBuilder Interface(int linkType = 1, int snapLength = 0, params (int Code, byte[] Value)[] options) =>
        Block(1, [.. U16(linkType), .. U16(0), .. U32(snapLength), .. Options(options)]);

    public CaptureBuilder Enhanced(
        int source,
        long ticks,
        byte[] data,
        int? original = null,
        params (int Code, byte[] Value)[] options
    ) => Block(6, [.. U32(source), .. Packet(ticks, data, original), .. Options(options)]);

    public CaptureBuilder Obsolete(int source, long ticks, byte[] data) =>
        Block(2, [.. U16(source), .. U16(3), .. Packet(ticks, data, null)]);

    public CaptureBuilder Simple(byte[] data, int? original = null) =>
        Block(3, [.. U32(original ?? data.Length), .. Pad(data)]);

    public CaptureBuilder Block(uint type, byte[] body) =>
        Add([.. U32(type), .. U32(body.Length + 12), .. body, .. U32(body.Length + 12)]);

    public byte[] U32(long value) => Ordered(BitConverter.GetBytes((uint)value));

    public byte[] U64(long value) => Ordered(BitConverter.GetBytes(value));

    private static byte[] Pad(byte[] data) => [.. data, .. new byte[-data.Length & 3]];

    private byte[] U16(int value) => Ordered(BitConverter.GetBytes((ushort)value));

    private byte[] Ordered(byte[] native) =>
        bigEndian == BitConverter.IsLittleEndian ? [.. Enumerable.Reverse(native)] : native;

    private byte[] Packet(long ticks, byte[] data, int? original) =>
        [.. U32(ticks >> 32), .. U32(ticks), .. U32(data.Length), .. U32(original ?? data.Length), .. Pad(data)];

    private byte[] Options((int Code, byte[] Value)[] options) =>
        options.Length == 0
            ? []
            :
            [
                .. options.SelectMany(option =>
                    (byte[])[.. U16(option.Code), .. U16(option.Value.Length), .. Pad(option.Value)]
                ),
                0,
                0,
                0,
                0,
            ];

    private CaptureBuilder Add(byte[] bytes)
    {
        _bytes.AddRange(bytes);
        return this;
    }
}
