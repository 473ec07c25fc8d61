using System.Buffers;
using CsCheck;
using Switch.Tests.Filters;
using Switch.Wire.Captures;

namespace Switch.Tests.Wire;

public class CaptureReaderTests
{
    private const long Second = 1_000_000_000;
    private static readonly byte[] Data = [1, 2, 3, 4, 5, 6, 7, 8, 9];

    public static TheoryData<bool> ByteOrders => [false, true];

    public static TheoryData<string, byte[]> Damaged =>
        new()
        {
            { "the file is empty", [] },
            { "this is not a pcap or pcapng file", "{}"u8.ToArray() },
            { "this is not a pcap or pcapng file", CaptureBuilder.Gzip("some other text"u8.ToArray()) },
            { "compressed with zstd", [0x28, 0xB5, 0x2F, 0xFD, 0] },
            { "the gzip data is damaged", [0x1F, 0x8B, 8, 0, 0, 0, 0, 0, 0, 3, 0xFF, 0xFF, 0xFF] },
            { "ends inside its header", CaptureBuilder.Pcap()[..20] },
            { "pcap version 3", new CaptureBuilder().Header(version: 3).ToArray() },
            { "pcapng version 2", new CaptureBuilder().Section(version: 2).ToArray() },
            {
                "byte 49, after packet 1: a record of 4294967311 bytes is beyond the limit",
                [.. CaptureBuilder.Pcap((0, Data)), .. Enumerable.Repeat((byte)0xFF, 16)]
            },
            { "no byte-order mark", new CaptureBuilder().Block(0x0A0D0D0A, new byte[16]).ToArray() },
            { "cannot have a length of 13", new CaptureBuilder().Section().Block(9, [0]).ToArray() },
            { "cannot have a length of 0", [.. new CaptureBuilder().Section().ToArray(), .. new byte[12]] },
            { "before and after a block disagree", [.. Described().ToArray()[..^1], 1] },
            { "too short", Described().Block(6, new byte[16]).ToArray() },
            { "too short", Described().Block(6, [.. new byte[12], 0xFF, 0xFF, 0xFF, 0xFF, 0, 0, 0, 0]).ToArray() },
            { "too short", Described().Simple(Data, original: 100).ToArray() },
            { "names interface 1", Described().Enhanced(1, 0, Data).ToArray() },
            { "names interface 0", Described().Section().Simple(Data).ToArray() },
            { "resolution is too fine", Described().Interface(1, 0, (9, [20])).ToArray() },
            {
                "option 14 of a block cannot have a length of 4",
                Described().Interface(1, 0, (14, new byte[4])).ToArray()
            },
        };

    [Theory]
    [MemberData(nameof(ByteOrders))]
    public void Pcap_keeps_microseconds_and_nanoseconds(bool bigEndian)
    {
        AssertReads(
            new CaptureBuilder(bigEndian).Header(CaptureBuilder.Microseconds).Record(uint.MaxValue, 999_999, Data),
            new CapturedPacket((uint.MaxValue * Second) + 999_999_000, Data)
        );
        AssertReads(
            new CaptureBuilder(bigEndian).Header().Record(7, 1, Data).Record(7, 2, []),
            new((7 * Second) + 1, Data),
            new((7 * Second) + 2, "")
        );
        AssertReads(
            new CaptureBuilder(bigEndian).Header(0xA1B2CD34).Record(0, 1, Data, extraHeader: 8),
            new CapturedPacket(1000, Data)
        );
    }

    [Fact]
    public void Pcap_names_other_link_types_and_cut_frames() =>
        AssertReads(
            new CaptureBuilder().Header(linkType: 113).Record(0, 0, Data, original: 10).Record(0, 0, Data, original: 0),
            new(0, Data, 113, isCut: true),
            new(0, Data, 113)
        );

    [Fact]
    public void A_check_sequence_is_no_part_of_the_frame()
    {
        CaptureBuilder pcap = new CaptureBuilder()
            .Header(linkType: 0x2400_0001)
            .Record(0, 0, Data)
            .Record(0, 0, Data, original: 12)
            .Record(0, 0, Data, original: 14);
        AssertReads(pcap, new(0, Data[..5]), new(0, Data[..8]), new(0, Data, isCut: true));

        CaptureBuilder pcapng = Described().Interface(1, 0, (13, [32])).Interface(1, 0, (13, [4]));
        pcapng
            .Enhanced(0, 0, Data, null, (1, [65]), (2, pcapng.U32((2 << 5) | 1)))
            .Enhanced(1, 0, Data, null, (2, pcapng.U32(1)))
            .Enhanced(2, 0, Data)
            .Enhanced(2, 0, [1]);
        AssertReads(pcapng, new(0, Data[..7]), new(0, Data[..5]), new(0, Data[..5]), new(0, ""));
    }

    [Theory]
    [MemberData(nameof(ByteOrders))]
    public void Each_pcapng_interface_has_its_own_clock_and_link_type(bool bigEndian)
    {
        var file = new CaptureBuilder(bigEndian);
        file.Section()
            .Interface()
            .Interface(101, 0, (2, "tun0x"u8.ToArray()), (9, [9]))
            .Interface(1, 0, (9, [0x8A]), (14, file.U64(-2)))
            .Interface(1, 0, (9, [12]), (14, file.U64(5)));
        file.Enhanced(0, 1_700_000_000_000_001, Data)
            .Enhanced(1, 1_700_000_000_000_000_001, Data)
            .Enhanced(2, (3 * 1024) + 512, Data)
            .Enhanced(3, 7_999, Data, original: 60);
        AssertReads(
            file,
            new((1_700_000_000 * Second) + 1000, Data),
            new((1_700_000_000 * Second) + 1, Data, 101),
            new(3 * Second / 2, Data),
            new((5 * Second) + 7, Data, isCut: true)
        );
    }

    [Theory]
    [MemberData(nameof(ByteOrders))]
    public void Simple_and_obsolete_packets_are_read_and_other_blocks_skipped(bool bigEndian) =>
        AssertReads(
            new CaptureBuilder(bigEndian)
                .Section()
                .Interface(1, snapLength: 9)
                .Interface(0)
                .Simple([1])
                .Block(4, new byte[4])
                .Obsolete(1, 5, Data)
                .Block(0x40000BAD, new byte[100_000])
                .Simple(Data, original: 11),
            new(0, "01"),
            new(5000, Data, 0),
            new(5000, Data, isCut: true)
        );

    [Fact]
    public void Each_section_has_its_own_byte_order_and_interfaces()
    {
        byte[] file =
        [
            .. Described().Enhanced(0, 1, Data).ToArray(),
            .. new CaptureBuilder(true).Section().Interface(113, 0, (9, [3])).Enhanced(0, 1, Data).ToArray(),
            .. Described().Simple(Data).ToArray(),
        ];
        Assert.Equal(
            [new(1000, Data), new(1_000_000, Data, 113), new(1_000_000, Data)],
            CaptureContents.Of(file).Packets
        );
    }

    [Fact]
    public void What_is_written_reads_back_through_gzip_and_in_reads_of_any_size() =>
        Gen.Select(
                Gen.Select(Gen.Long[0, PcapWriter.LatestTime], Gen.OneOf(Gen.Int[0, 100], Gen.Int[0, 70_000])).Array[
                    0,
                    12
                ],
                Gen.Int[500, 100_000]
            )
            .Holds(20, sample =>
            {
                var random = new Random(sample.Item2);
                (long Time, byte[] Frame)[] frames =
                [
                    .. sample.Item1.Select(item => (item.Item1, random.Bytes(item.Item2))),
                ];
                var file = new ArrayBufferWriter<byte>();
                PcapWriter.WriteHeader(file);
                foreach ((long time, byte[] frame) in frames)
                    PcapWriter.WriteFrame(file, time, frame);
                byte[] plain = file.WrittenSpan.ToArray();
                Assert.Equal(CaptureBuilder.Pcap(frames).AsSpan(20), plain.AsSpan(20));

                // Files joined with cat are one gzip file of several members.
                int half = plain.Length / 2;
                foreach (
                    byte[] form in new[]
                    {
                        plain,
                        CaptureBuilder.Gzip(plain),
                        [.. CaptureBuilder.Gzip(plain[..half]), .. CaptureBuilder.Gzip(plain[half..])],
                    }
                )
                {
                    CaptureContents read = CaptureContents.Of(form, sample.Item2);
                    Assert.Equal(frames.Select(item => new CapturedPacket(item.Time, item.Frame)), read.Packets);
                    Assert.False(read.EndedEarly);
                }
            });

    [Theory]
    [InlineData(false, 25)]
    [InlineData(true, 44)]
    public void A_file_that_ends_in_a_record_keeps_those_before(bool pcapng, int recordLength)
    {
        byte[] file = pcapng
            ? Described().Enhanced(0, 0, Data).Enhanced(0, 0, Data).ToArray()
            : CaptureBuilder.Pcap((0, Data), (0, Data));
        for (int missing = 1; missing <= recordLength; missing++)
        {
            CaptureContents read = CaptureContents.Of(file[..^missing]);
            Assert.Equal([new(0, Data)], read.Packets);
            Assert.Equal(missing < recordLength, read.EndedEarly);
        }
    }

    [Fact]
    public void Gzip_that_stops_short_is_noticed_wherever_it_stops()
    {
        var random = new Random(1);
        byte[] plain = CaptureBuilder.Pcap(Enumerable.Range(0, 50).Select(i => ((long)i, random.Bytes(30))));
        byte[] packed = CaptureBuilder.Gzip(plain);
        List<CapturedPacket> all = CaptureContents.Of(plain).Packets;
        for (int missing = 1; missing < 200; missing++)
        {
            CaptureContents read = CaptureContents.Of(packed[..^missing]);
            Assert.True(read.EndedEarly);
            Assert.InRange(read.Packets.Count, missing <= 8 ? 50 : 40, 50);
            Assert.Equal(all.Take(read.Packets.Count), read.Packets);
        }
    }

    [Fact]
    public void Gzip_with_a_wrong_checksum_is_an_error()
    {
        byte[] packed = CaptureBuilder.Gzip(CaptureBuilder.Pcap((0, Data)));
        packed[^6] ^= 1;
        Assert.Contains(
            "the gzip data is damaged",
            Assert.Throws<InvalidDataException>(() => CaptureContents.Of(packed)).Message
        );
    }

    [Theory]
    [MemberData(nameof(Damaged))]
    public void A_damaged_file_is_refused_with_its_cause(string cause, byte[] file) =>
        Assert.Contains(cause, Assert.Throws<InvalidDataException>(() => CaptureContents.Of(file)).Message);

    [Fact]
    public void A_section_has_a_bounded_number_of_interfaces()
    {
        CaptureBuilder file = Enumerable
            .Range(0, PcapngFormat.MaxInterfaces)
            .Aggregate(Described(), (builder, _) => builder.Interface());
        Assert.Contains(
            "limit of 65536 interfaces",
            Assert.Throws<InvalidDataException>(() => CaptureContents.Of(file.ToArray())).Message
        );
    }

    [Fact]
    public void Memory_does_not_grow_with_the_file()
    {
        const int Frames = 20_000;
        using var stream = new MemoryStream(CaptureBuilder.Pcap(Enumerable.Repeat((0L, new byte[1000]), Frames)));
        long before = GC.GetAllocatedBytesForCurrentThread();
        using var reader = new CaptureReader(stream);
        while (reader.MoveNext())
            Assert.True(stream.Position - (reader.Count * 1016) < 1 << 18);
        Assert.Equal(Frames, reader.Count);
        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 1 << 20);
    }

    private static CaptureBuilder Described() => new CaptureBuilder().Section().Interface();

    private static void AssertReads(CaptureBuilder file, params CapturedPacket[] expected)
    {
        Assert.Equal(expected, CaptureContents.Of(file.ToArray()).Packets);
        Assert.Equal(
            expected,
            CaptureContents.Of(file.ToArray(), chunk: file.ToArray().Length < 1000 ? 1 : 999).Packets
        );
    }
}
