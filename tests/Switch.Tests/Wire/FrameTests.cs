using CsCheck;
using PacketDotNet;
using Switch.Tests.Fixtures;
using Switch.Wire;

namespace Switch.Tests.Wire;

public class FrameTests
{
    private static readonly byte[] Payload = "payload"u8.ToArray();

    public static TheoryData<Carrier> Carriers => [.. Enum.GetValues<Carrier>()];

    [Theory]
    [MemberData(nameof(Carriers))]
    public void What_is_built_parses_back(Carrier carrier) =>
        Gen.Select(
                Gen.Byte.Array[1, 251],
                Gen.Byte.Array[0, 40],
                Gen.Enum<LabelKind>(),
                Gen.Int[0, 3],
                Gen.Byte,
                Gen.Byte
            )
            .Holds(200, sample =>
            {
                (byte[] route, byte[] payload, LabelKind kind, int epoch, byte next, byte hops) = sample;
                var settings = new CarrierSettings(0x1234, 0xFFFFF);
                byte[] frame = Fixture.XsrFrame(route, payload, carrier, kind, epoch, next, hops, settings: settings);
                Assert.Equal(ParseResult.Xsr, FrameParser.Parse(frame, settings, out ParsedFrame parsed));
                Assert.Equal(
                    (carrier, 0, kind, epoch, next, hops),
                    (
                        parsed.Carrier,
                        parsed.Header.Version,
                        parsed.Header.Kind,
                        parsed.Header.Epoch,
                        parsed.Next,
                        parsed.Header.Hops
                    )
                );
                Assert.Equal(route, parsed.Header.Route);
                Assert.Equal(payload, frame[parsed.PayloadOffset..]);
            });

    [Theory]
    [MemberData(nameof(Carriers))]
    public void A_frame_that_ends_before_its_payload_is_malformed(Carrier carrier)
    {
        byte[] frame = Tag(Fixture.XsrFrame([1, 2, 3], carrier: carrier), "88a8000a81000014");
        for (int length = 0; length <= frame.Length; length++)
        {
            Assert.Equal(
                length < frame.Length ? ParseResult.Malformed : ParseResult.Xsr,
                FrameParser.Parse(frame.AsSpan(0, length), CarrierSettings.Default, out _)
            );
        }
    }

    [Theory]
    [InlineData("81000000", ParseResult.Xsr)]
    [InlineData("8100000188a80002", ParseResult.Xsr)]
    [InlineData("810000018100000281000003", ParseResult.NotXsr)]
    [InlineData("91000001", ParseResult.NotXsr)]
    public void Up_to_two_tags_are_skipped(string tags, ParseResult expected) =>
        Assert.Equal(expected, FrameParser.Parse(Tag(Fixture.XsrFrame([1]), tags), CarrierSettings.Default, out _));

    [Theory]
    [InlineData("3b01 00 05020000 3e05003b0001e0 0000", ParseResult.Xsr)]
    [InlineData("3b01 3e05003b0001e0 01ff0000000000", ParseResult.Xsr)]
    [InlineData("3b01 3e06003b0001e000 010400000000", ParseResult.Malformed)]
    [InlineData("3b00 3e04003b0000", ParseResult.Malformed)]
    [InlineData("3b00 0105 00000000", ParseResult.Malformed)]
    [InlineData("3b00 0000000000 3e", ParseResult.Malformed)]
    [InlineData("3b00 0104 00000000 3e05003b0001e0", ParseResult.NotXsr)]
    public void The_option_is_found_among_others_and_must_fit(string hopByHop, ParseResult expected)
    {
        byte[] frame =
        [
            .. Fixture.XsrFrame([1], carrier: Carrier.Ipv6)[..54],
            .. Convert.FromHexString(hopByHop.Replace(" ", "")),
        ];
        Assert.Equal(expected, FrameParser.Parse(frame, CarrierSettings.Default, out _));
    }

    [Theory]
    [InlineData(Carrier.Ethernet, 0x88B5, "")]
    [InlineData(Carrier.Mpls, 0x8847, "003e8140")]
    public void PacketDotNet_reads_the_outer_header(Carrier carrier, int type, string entry)
    {
        EthernetPacket ethernet = Dissect(
            Fixture.XsrFrame([0xE0], Payload, carrier, LabelKind.Tree, epoch: 1, hops: 7)
        );
        Assert.Equal(
            ("020000000002", "020000000001", type),
            (
                ethernet.DestinationHardwareAddress.ToString(),
                ethernet.SourceHardwareAddress.ToString(),
                (int)ethernet.Type
            )
        );
        Assert.Equal([.. Convert.FromHexString(entry + "093b0701e0"), .. Payload], ethernet.PayloadData);
    }

    [Fact]
    public void PacketDotNet_finds_the_datagram_behind_an_IPv6_option_of_every_length()
    {
        byte[] datagram = [0x9C, 0x40, 0x9C, 0x41, 0, (byte)(8 + Payload.Length), 0, 0, .. Payload];
        for (int length = 1; length <= XsrHeader.MaxRouteLength; length++)
        {
            byte[] frame = Fixture.XsrFrame(new byte[length], datagram, Carrier.Ipv6, next: 17);
            IPv6Packet ip = Dissect(frame).Extract<IPv6Packet>();
            Assert.Equal(
                ("fd58::200:0:1", "fd58::200:0:2", frame.Length - 54),
                (ip.SourceAddress.ToString(), ip.DestinationAddress.ToString(), ip.PayloadLength)
            );
            Assert.Equal(ProtocolType.IPv6HopByHopOptions, ip.NextHeader);
            Assert.Equal([0x3E, (byte)(4 + length)], Assert.Single(ip.ExtensionHeaders).Payload.ActualBytes()[..2]);
            Assert.Equal(Payload, ip.Extract<UdpPacket>().PayloadData);
        }
    }

    [Theory]
    [InlineData(3, 0, 1)]
    [InlineData(0, 4, 1)]
    [InlineData(0, 0, 0)]
    [InlineData(0, 0, 252)]
    public void A_header_that_no_switch_accepts_cannot_be_written(int kind, int epoch, int length) =>
        Assert.Throws<ArgumentOutOfRangeException>(() =>
            Fixture.XsrFrame(new byte[length], kind: (LabelKind)kind, epoch: epoch)
        );

    private static EthernetPacket Dissect(byte[] frame) =>
        (EthernetPacket)Packet.ParsePacket(LinkLayers.Ethernet, frame);

    private static byte[] Tag(byte[] frame, string tags) =>
        [.. frame[..12], .. Convert.FromHexString(tags), .. frame[12..]];
}
