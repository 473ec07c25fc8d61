using System.Net.Sockets;
using System.Security.Cryptography;
using Switch.Control.Topologies;
using Switch.Ports.Packet;
using Switch.Wire;

namespace Switch.LiveTests.Edge;

public class HostTrafficTests
{
    public static MatrixTheoryData<string, bool> BackendsAndFamilies =>
        new(["auto", "pcap", "packet", "xdp"], [false, true]);

    [Theory]
    [MemberData(nameof(BackendsAndFamilies))]
    public async Task Tcp_and_udp_work_with_default_offloads(string backend, bool ipv6)
    {
        using var network = new LiveNetwork(TopologyGenerator.Linear(3), backend, ipv6);
        Assert.Equal(backend is "pcap" or "xdp", network["s1"].Process.Output.Contains("ethtool -K IF tx off"));
        await network.Transfer("h1", "h3", network.Address("h3", ipv6));

        (Socket sender, Socket receiver) = network.UdpPair("h1", "h3", ipv6);
        byte[] buffer = new byte[9000];
        foreach (int length in new[] { 0, 1, 17, 1400, 8000 })
        {
            byte[] datagram = RandomNumberGenerator.GetBytes(length);
            sender.Send(datagram);
            Assert.Equal(datagram, buffer[..receiver.Receive(buffer)]);
        }

        // TCP would get through by retransmitting even if every TSO frame were dropped.
        Assert.All(network.Daemons, daemon => Assert.Equal(0, daemon.Drops("too_big") + daemon.Drops("bad_offload")));
        Assert.Matches(@"TcpInCsumErrors +0 ", network.Testbed["h3"].Run("nstat", "-asz", "TcpInCsumErrors"));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Udp_gso_is_cut_into_its_datagrams(bool ipv6)
    {
        using var network = new LiveNetwork(TopologyGenerator.Linear(3), "auto", ipv6);
        (Socket sender, Socket receiver) = network.UdpPair("h1", "h3", ipv6);
        sender.MergeDatagrams(1001);
        byte[] data = RandomNumberGenerator.GetBytes(40_500);
        byte[] buffer = new byte[65536];
        sender.Send(data);
        Assert.All(data.Chunk(1001), datagram => Assert.Equal(datagram, buffer[..receiver.Receive(buffer)]));
        Assert.InRange(
            network["s1"].Port(0).GetProperty("receivedBytes").GetInt64()
                / network["s1"].Port(0).GetProperty("received").GetInt64(),
            1600,
            65536
        );
    }

    [Theory]
    [InlineData(Carrier.Ethernet)]
    [InlineData(Carrier.Ipv6)]
    [InlineData(Carrier.Mpls)]
    public void Short_frames_need_no_padding_on_the_way_and_arrive_with_none(Carrier carrier)
    {
        using var network = new LiveNetwork(TopologyGenerator.Linear(2) with { Carrier = carrier });
        Tap sender = network.Listen("h1");
        Tap receiver = network.Listen("h2");
        Tap core = network.Testbed["s2"].Listen(network.Interface("s2", "s1"));
        for (int length = 14; length <= 61; length++)
        {
            byte[] frame =
            [
                .. Convert.FromHexString("ffffffffffff02000000000188b6"),
                .. RandomNumberGenerator.GetBytes(length - 14),
            ];
            sender.Send(frame);
            receiver.Expect(frame);
            Assert.InRange(core.Next().Length, Ethernet.MinimumLength, 200);
        }
    }

    [Fact]
    public void A_core_link_that_is_too_small_gets_a_warning_with_the_mtu_to_set()
    {
        using var network = new LiveNetwork(TopologyGenerator.Linear(2), beforeStart: testbed =>
            testbed["s1"].Run("ip", "link", "set", "dev", "s1-eth2", "mtu", "1500")
        );
        Assert.Contains($"ip link set dev s1-eth2 mtu {network.CoreMtu}", network["s1"].Process.Output);
        network.Testbed["s1"].Run("ip", "link", "set", "dev", "s1-eth2", "mtu", $"{network.CoreMtu}");
        network["s1"].Process.WaitFor("up, and in order");
        network.Ping("h1", "h2", "-M", "do", "-s", "1472");

        network.Testbed["s1"].Run("ip", "link", "set", "dev", "s1-eth1", "mtu", "9000");
        network["s1"].Process.WaitFor("ip link set dev s1-eth2 mtu 90");
    }

    [Fact]
    public async Task Switches_on_two_machines_are_joined_by_vxlan()
    {
        using var network = new LiveNetwork(TopologyGenerator.Linear(3), "auto", beforeStart: testbed =>
        {
            testbed["s1"].Run("ip", "link", "delete", "dev", "s1-eth2");
            Node.Connect(testbed["s1"], "wan", testbed["s2"], "wan", mtu: 1700);
            foreach ((string name, int number) in new[] { ("s1", 1), ("s2", 2) })
            {
                testbed[name].Run("ip", "address", "add", $"192.0.2.{number}/24", "dev", "wan");
                testbed[name]
                    .Run(
                        "ip",
                        "link",
                        "add",
                        "name",
                        $"{name}-eth2",
                        "up",
                        "mtu",
                        "1600",
                        "type",
                        "vxlan",
                        "id",
                        "58",
                        "dstport",
                        "4789",
                        "remote",
                        $"192.0.2.{3 - number}",
                        "nolearning"
                    );
            }
        });
        network.Ping("h1", "h3", "-M", "do", "-s", "1472");
        await network.Transfer("h1", "h3", network.Address("h3"));
    }
}
