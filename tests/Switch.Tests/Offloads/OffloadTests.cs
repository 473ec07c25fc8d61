using System.Buffers.Binary;
using System.Net;
using System.Net.NetworkInformation;
using PacketDotNet;
using Switch.Dataplane.Forwarding;
using Switch.Dataplane.Offloads;

namespace Switch.Tests.Offloads;

/// <summary>PacketDotNet builds the frames, and judges the checksums.</summary>
public class OffloadTests
{
    public static MatrixTheoryData<bool, bool> FamiliesAndProtocols => new([false, true], [false, true]);

    [Fact]
    public void The_vector_sum_is_the_plain_one_at_every_length()
    {
        byte[] bytes = new byte[65557];
        new Random(1).NextBytes(bytes);
        bytes.AsSpan(300).Fill(0xFF);
        Assert.All(Enumerable.Range(1, 300).Append(bytes.Length), length =>
            Assert.Equal(bytes[..length].Select((value, i) => (long)value << (i % 2 == 0 ? 8 : 0)).Sum() % 0xFFFF, Checksum.Sum(bytes.AsSpan(0, length)) % 0xFFFF));
    }

    [Theory]
    [MemberData(nameof(FamiliesAndProtocols))]
    public void A_partial_checksum_is_finished_and_recognised_without_being_told(bool ipv6, bool tcp)
    {
        (byte[] frame, OffloadRequest request) = Unfinished(ipv6, tcp, new byte[333], segmentSize: 0);
        Assert.Equal(request, OffloadInference.Infer(frame, 1500));
        Assert.True(Checksum.TryFinish(frame, request));
        AssertValid(frame);
        Assert.False(OffloadInference.Infer(frame, 1500).IsPending);
    }

    [Theory]
    [MemberData(nameof(FamiliesAndProtocols))]
    public void Segments_are_valid_and_add_up_to_the_frame(bool ipv6, bool tcp)
    {
        var random = new Random(2);
        foreach ((int length, int size) in new[] { (1, 1448), (2896, 1448), (2897, 1448), (64_000, 1001), (10, 1) })
        {
            byte[] payload = new byte[length];
            random.NextBytes(payload);
            (byte[] frame, OffloadRequest request) = Unfinished(ipv6, tcp, payload, size);
            Assert.True(Segmenter.TryStart(frame, request, out Segmenter segmenter));
            List<TransportPacket> segments = [];
            while (segmenter.NextLength > 0)
            {
                byte[] segment = new byte[segmenter.NextLength];
                segmenter.WriteNext(segment);
                segments.Add(AssertValid(segment));
            }

            Assert.Equal(payload.Chunk(size), segments.Select(segment => segment.PayloadData));
            Assert.All(segments.OfType<TcpPacket>(), (segment, i) => Assert.Equal(
                (unchecked(0xFFFF_FF00 + (uint)(i * size)), i == 0, i == segments.Count - 1, i == segments.Count - 1),
                (segment.SequenceNumber, segment.CongestionWindowReduced, segment.Push, segment.Finished)));
        }
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void A_run_of_segments_joins_into_the_frame_that_it_was_cut_from_and_no_changed_bit_gets_in(bool ipv6)
    {
        byte[] payload = new byte[450];
        new Random(3).NextBytes(payload);
        (byte[] frame, OffloadRequest request) = Unfinished(ipv6, tcp: true, payload, 100);
        frame[request.ChecksumStart + 13] = 0x18;
        var arena = new FrameArena(() => Assert.Fail("the arena is full"));
        var segments = new Frame[5];
        Assert.True(Segmenter.TryStart(frame, request, out Segmenter segmenter));
        for (int i = 0; i < segments.Length; i++)
            segmenter.WriteNext((segments[i] = arena.Take(segmenter.NextLength)).Bytes);

        var run = TcpRun.Of([.. segments, segments[0]]);
        byte[] header = new byte[run.HeaderLength];
        Assert.Equal((5, request), (run.Count, run.WriteHeader(segments, header)));
        Assert.Equal(frame[..header.Length], header);
        Assert.Equal(2, TcpRun.Of([segments[0], segments[1], segments[3]]).Count);
        foreach ((int index, int bit) in new[] { 0, 2 }.SelectMany(index => Enumerable.Range(0, 8 * segments[index].Length).Select(bit => (index, bit))))
        {
            segments[index].Bytes[bit / 8] ^= (byte)(1 << (bit % 8));
            Assert.Equal(Math.Max(1, index), TcpRun.Of(segments).Count);
            segments[index].Bytes[bit / 8] ^= (byte)(1 << (bit % 8));
        }
    }

    [Fact]
    public void Tcp_beyond_the_mtu_is_taken_for_tso()
    {
        (byte[] frame, _) = Unfinished(ipv6: false, tcp: true, new byte[5000], segmentSize: 0);
        Assert.Equal(1460, OffloadInference.Infer(frame, 1500).SegmentSize);
    }

    [Fact]
    public void One_frame_cannot_ask_for_thousands_of_segments()
    {
        (byte[] frame, OffloadRequest request) = Unfinished(ipv6: false, tcp: true, new byte[60_000], segmentSize: 1);
        Assert.False(Segmenter.TryStart(frame, request, out _));
    }

    [Fact]
    public void Sctp_gets_its_crc()
    {
        // RFC 3720 gives the CRC of 32 zero bytes.
        byte[] frame = new byte[34 + 32];
        Assert.True(Checksum.TryFinish(frame, new OffloadRequest(34, OffloadRequest.SctpChecksumOffset, 0)));
        Assert.Equal("AA36918A", Convert.ToHexString(frame, 42, 4));
    }

    [Theory]
    [InlineData(0, 16)]
    [InlineData(100, 16)]
    [InlineData(5000, 6)]
    [InlineData(34, 64)]
    public void A_request_that_points_outside_the_frame_is_refused(int start, int offset)
    {
        (byte[] frame, _) = Unfinished(ipv6: false, tcp: true, new byte[40], segmentSize: 0);
        Assert.False(Checksum.TryFinish(frame, new OffloadRequest(start, offset, 0)));
        Assert.False(Segmenter.TryStart(frame, new OffloadRequest(start, offset, 10), out _));
    }

    private static (byte[] Frame, OffloadRequest Request) Unfinished(bool ipv6, bool tcp, byte[] payload, int segmentSize)
    {
        TransportPacket transport = tcp ? new TcpPacket(1, 2) { SequenceNumber = 0xFFFF_FF00, Push = true, Finished = true, CongestionWindowReduced = true } : new UdpPacket(1, 2);
        transport.PayloadData = payload;
        IPPacket ip = ipv6 ? new IPv6Packet(IPAddress.Parse("fd00::1"), IPAddress.Parse("fd00::2")) : new IPv4Packet(IPAddress.Parse("10.0.0.1"), IPAddress.Parse("10.0.0.2"));
        ip.PayloadPacket = transport;
        var ethernet = new EthernetPacket(PhysicalAddress.Parse("020000000001"), PhysicalAddress.Parse("020000000002"), EthernetType.None) { PayloadPacket = ip };
        ethernet.UpdateCalculatedValues();
        transport.UpdateCalculatedValues();
        (ip as IPv4Packet)?.UpdateIPChecksum();

        byte[] frame = ethernet.Bytes;
        (int start, int offset) = (ipv6 ? 54 : 34, tcp ? 16 : 6);
        int pseudo = (ipv6 ? 0xFD00 * 2 : 0x0A00 * 2) + 3 + (tcp ? 6 : 17) + frame.Length - start;
        BinaryPrimitives.WriteUInt16BigEndian(frame.AsSpan(start + offset), (ushort)(pseudo % 0xFFFF));
        return (frame, new OffloadRequest(start, offset, (ushort)segmentSize));
    }

    private static TransportPacket AssertValid(byte[] frame)
    {
        IPPacket ip = Packet.ParsePacket(LinkLayers.Ethernet, frame).Extract<IPPacket>();
        Assert.Equal(frame.Length - 14, ip.TotalLength);
        Assert.True(ip is not IPv4Packet { ValidIPChecksum: false });
        Assert.True(ip.PayloadPacket is TcpPacket { ValidTcpChecksum: true } or UdpPacket { ValidUdpChecksum: true });
        return (TransportPacket)ip.PayloadPacket;
    }
}
