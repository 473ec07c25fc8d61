using System.Runtime.InteropServices;
using Switch.Dataplane.Decision;
using Switch.Dataplane.Forwarding;
using Switch.Dataplane.Frames;
using Switch.Tests.Fixtures;

namespace Switch.Tests.Segmentation;

/// <summary>Frames go in by one access port of a switch with an MTU of 1,500, and leave by the other.</summary>
public class MergedFrameTests
{
    public static MatrixTheoryData<bool, Tunnel> FamiliesAndTunnels => new([false, true], Enum.GetValues<Tunnel>());

    [Theory]
    [MemberData(nameof(FamiliesAndTunnels))]
    public void A_merged_frame_is_cut_alike_whatever_the_kernel_says_of_it(bool ipv6, Tunnel tunnel)
    {
        var packet = new HostPacket(ipv6, tunnel);
        byte[] payload = RandomBytes(30_001);
        int fullSegment = 1514 - packet.TransportOffset - 20;
        var told = new CardWork(packet.TransportOffset, CardWork.TcpChecksumOffset, 1000);
        var unlocated = CardWork.Unlocated(CardWork.TcpChecksumOffset, 1000);

        Assert.Equal(payload.Chunk(1000), Payloads(packet.Merged(payload), told));
        Assert.Equal(payload.Chunk(1000), Payloads(WithJunkChecksum(packet, payload), unlocated));
        Assert.Equal(payload.Chunk(fullSegment), Payloads(packet.Merged(payload), request: null));
        Assert.Equal(payload.Chunk(fullSegment), Payloads(WithJunkChecksum(packet, payload), default(CardWork)));

        IEnumerable<byte[]> Payloads(byte[] frame, CardWork? request) =>
            Pass(frame, request).Sent.Select(packet.CheckedPayload);
    }

    [Theory]
    [InlineData(false, 65_496)]
    [InlineData(true, 65_515)]
    [InlineData(true, 65_516)]
    [InlineData(false, 524_000)]
    [InlineData(true, 524_000)]
    public void Big_tcp_is_cut_and_no_segment_has_its_jumbo_option(bool ipv6, int length)
    {
        var packet = new HostPacket(ipv6);
        byte[] payload = RandomBytes(length);
        byte[] frame = packet.Merged(payload);
        var told = new CardWork(frame.Length - length - 20, CardWork.TcpChecksumOffset, 1400);

        Assert.Equal(payload.Chunk(1400), Pass(frame, told).Sent.Select(packet.CheckedPayload));
        Assert.Equal(payload.Chunk(ipv6 ? 1440 : 1460), Pass(frame, request: null).Sent.Select(packet.CheckedPayload));
    }

    [Theory]
    [MemberData(nameof(FamiliesAndTunnels))]
    public void An_unfinished_checksum_is_found_in_any_tunnel_and_a_finished_frame_is_left_alone(
        bool ipv6,
        Tunnel tunnel
    )
    {
        foreach (bool tcp in new[] { true, false })
        {
            var packet = new HostPacket(ipv6, tunnel, tcp) { TunnelPort = 999 };
            byte[] payload = RandomBytes(333);
            Assert.NotEqual(packet.Whole(payload), packet.Partial(payload));
            Assert.Equal([packet.Whole(payload)], Pass(packet.Partial(payload), request: null).Sent);
            Assert.Equal([packet.Whole(payload)], Pass(packet.Whole(payload), request: null).Sent);
        }
    }

    [Theory]
    [InlineData(Tunnel.VxlanWithChecksum, 4789)]
    [InlineData(Tunnel.VxlanWithChecksum, 5555)]
    [InlineData(Tunnel.Geneve, 5555)]
    public void A_tunnels_short_merged_frame_has_both_checksums_finished(Tunnel tunnel, int port)
    {
        var packet = new HostPacket(Ipv6: false, tunnel) { TunnelPort = port };
        byte[] payload = RandomBytes(900);
        Assert.Equal([packet.Whole(payload)], Pass(packet.Merged(payload), request: null).Sent);
    }

    [Fact]
    public void A_datagram_that_only_quotes_an_unfinished_packet_keeps_its_payload()
    {
        byte[] quoted = new HostPacket(Ipv6: false).Partial(RandomBytes(100));
        var datagram = new HostPacket(Ipv6: false, Tcp: false);
        Assert.Equal([datagram.Whole(quoted)], Pass(datagram.Whole(quoted), request: null).Sent);
        Assert.Equal([datagram.Whole(quoted)], Pass(datagram.Partial(quoted), request: null).Sent);
    }

    [Fact]
    public void Merged_datagrams_are_cut_if_their_size_is_told_and_else_dropped_with_the_cause()
    {
        var packet = new HostPacket(Ipv6: true, Tcp: false);
        byte[] payload = RandomBytes(5000);
        var unlocated = CardWork.Unlocated(CardWork.UdpChecksumOffset, 700);
        Assert.Equal(payload.Chunk(700), Pass(packet.Whole(payload), unlocated).Sent.Select(packet.CheckedPayload));

        (List<byte[]> sent, PortCounters ingress) = Pass(packet.Merged(payload), request: null);
        Assert.Empty(sent);
        Assert.Equal((1, MergeObstacles.NoSegmentSize), (ingress[DropReason.TooBig], ingress.MergeObstacles));
    }

    [Fact]
    public void A_merged_frame_with_unknown_headers_is_dropped_with_the_cause()
    {
        byte[] frame = [.. Fixture.HostFrame(Fixture.HostB, Fixture.HostA)[..12], 0x88, 0xB6, .. new byte[5000]];
        PortCounters ingress = Pass(frame, CardWork.Unlocated(CardWork.TcpChecksumOffset, 1000)).Ingress;
        Assert.Equal((1, MergeObstacles.UnknownHeaders), (ingress[DropReason.BadOffload], ingress.MergeObstacles));
    }

    private static byte[] RandomBytes(int length)
    {
        byte[] bytes = new byte[length];
        new Random(length).NextBytes(bytes);
        return bytes;
    }

    private static byte[] WithJunkChecksum(HostPacket packet, byte[] payload)
    {
        byte[] frame = packet.Whole(payload);
        frame[packet.TransportOffset + CardWork.TcpChecksumOffset] ^= 0x55;
        return frame;
    }

    // With no request, the port is on a back end that is told nothing.
    private static (List<byte[]> Sent, PortCounters Ingress) Pass(byte[] bytes, CardWork? request)
    {
        List<byte[]> sent = [];
        Pipeline pipeline = new MemorySwitch(Fixture.EdgeSwitch, Keep).Pipeline;
        pipeline.Configure(pipeline.Snapshot, id =>
            pipeline.Ports[id].Binding with
            {
                Mtu = 1500,
                InfersCardWork = request is null,
            }
        );

        byte[] memory = GC.AllocateArray<byte>(bytes.Length, pinned: true);
        bytes.CopyTo(memory, 0);
        var frame = new Frame(Marshal.UnsafeAddrOfPinnedArrayElement(memory, 0), bytes.Length, request ?? default);
        pipeline.Process([frame], pipeline.Ports[0]);
        GC.KeepAlive(memory);
        return (sent, pipeline.Ports[0].Counters);

        void Keep(int port, ReadOnlySpan<byte> copy)
        {
            if (port == 1)
                sent.Add(copy.ToArray());
        }
    }
}
