using System.Text.Json;
using Switch.Control.Topologies;
using Switch.Ports.Packet;
using static Switch.LiveTests.Rigs.LanFrame;

namespace Switch.LiveTests.Edge;

/// <summary>What hosts expect of a bridge, on three switches in a row.</summary>
public class BridgeTests
{
    private const ulong Sender = 0x0200_0000_0001;
    private const ulong Router = 0x0000_5E00_0101;
    private const ulong SpanningTree = 0x0180_C200_0000;
    private const int Last = 99;

    private static readonly Topology Row = TopologyGenerator.Linear(3);

    [Theory]
    [MemberData(nameof(LiveNetwork.Modes), MemberType = typeof(LiveNetwork))]
    public void Hosts_are_learnt_by_vlan_and_followed_and_link_local_frames_stop(string mode)
    {
        using LiveNetwork network = LiveNetwork.InMode(Row with { PassLinkLocal = ["lldp"] }, mode);
        Tap h1 = network.Listen("h1");
        Tap h2 = network.Listen("h2");
        Tap h3 = network.Listen("h3");

        h2.Send(Of(Broadcast, Router, 1, vlan: 10));
        Assert.Equal((1, 1), (h1.NextNumber(), h3.NextNumber()));
        h3.Send(Of(Broadcast, Router, 2, vlan: 20));
        Assert.Equal((2, 2), (h1.NextNumber(), h2.NextNumber()));
        h1.SendAll([Of(Router, Sender, 10, vlan: 10), Of(Router, Sender, 20, vlan: 20)]);
        Assert.Equal((10, 20), (h2.NextNumber(), h3.NextNumber()));
        Assert.Equal([10, 20], VlansLearnt(network["s1"]));

        h1.SendAll(Enumerable.Range(0, 16).Select(last => Of(SpanningTree + (ulong)last, Sender, last)));
        h1.Send(Of(Broadcast, Sender, Last));
        Assert.All([h2, h3], host => Assert.Equal([0, 14], host.NumbersBefore(Last)));
        Assert.Equal(14, network["s1"].Drops("link_local"));

        // The router of VLAN 20 moves to h2, and says nothing.
        network.Testbed["h3"].Run("ip", "link", "set", "dev", "h3-eth0", "down");
        Wait.Until(() => network.PortTo("s3", "h3").GetProperty("state").ValueEquals("down"));
        h1.Send(Of(Router, Sender, 21, vlan: 20));
        Assert.Equal(21, h2.NextNumber());
    }

    [Theory]
    [MemberData(nameof(LiveNetwork.Modes), MemberType = typeof(LiveNetwork))]
    public void A_lan_on_two_ports_gets_one_blocked_until_the_loop_is_gone(string mode)
    {
        using LiveNetwork network = LiveNetwork.InMode(Row, mode);
        SharedLan.Join(network, "h2", "h3", spanningTree: false);
        Tap h1 = network.Listen("h1");
        h1.Send(Of(Broadcast, Sender, 1));

        network["s3"].Process.WaitFor("blocked to stop a loop: its LAN is also on port 0 of s2");
        Assert.Equal("s2", network.PortTo("s3", "h3").GetProperty("blockedFor").GetProperty("switch").GetString());
        Assert.Matches(@"s3-eth1 +access +blocked", Cli.Run("status", network["s3"].Socket).Succeeded().Out);
        network.Ping("h1", "h3");
        Assert.DoesNotContain("blocked", network["s2"].Process.Output);

        // With the storm over, a broadcast does not come back.
        Tap afresh = network.Listen("h1");
        afresh.Send(Of(Broadcast, Sender, 2));
        network.Ping("h1", "h3");
        network.Testbed["h3"].Listen("br0").Send(Of(Broadcast, Router, Last));
        Assert.Empty(afresh.NumbersBefore(Last));

        network.Testbed["h2"].Run("ip", "link", "delete", "dev", "lan");
        network["s3"].Process.WaitFor("the loop is gone");
        Assert.False(network.PortTo("s3", "h3").TryGetProperty("blockedFor", out _));
        network.Ping("h1", "h3");
    }

    [Fact]
    public void The_first_frame_that_is_too_long_for_a_host_is_logged_with_the_remedy()
    {
        using var network = new LiveNetwork(Row, beforeStart: testbed =>
            testbed["s3"].Run("ip", "link", "set", "dev", "s3-eth1", "mtu", "1400")
        );
        network.Listen("h1").Send([.. Of(Broadcast, Sender, 1), .. new byte[1400]]);
        network["s3"].Process.WaitFor("longer than the MTU: give all hosts the same MTU");
        Assert.Equal(1, network["s3"].Drops("too_big"));
    }

    [Fact]
    public void A_lan_that_runs_spanning_tree_blocks_its_own_port_and_the_switch_none()
    {
        using var network = new LiveNetwork(Row);
        SharedLan.Join(network, "h2", "h3", spanningTree: true);
        Wait.Until(() => PortStates().SequenceEqual(["blocking", "forwarding", "forwarding", "forwarding"]));

        network.Ping("h1", "h2");
        network.Ping("h1", "h3");
        Assert.All(network.Daemons, daemon => Assert.DoesNotContain("blocked", daemon.Process.Output));

        IEnumerable<string?> PortStates() => StatesOf("h2").Concat(StatesOf("h3")).Order();

        IEnumerable<string?> StatesOf(string host) =>
            JsonDocument
                .Parse(network.Testbed[host].Run("bridge", "-json", "link"))
                .RootElement.EnumerateArray()
                .Select(port => port.GetProperty("state").GetString());
    }

    private static IEnumerable<int> VlansLearnt(Daemon daemon) =>
        from host in daemon.Edge.GetProperty("hosts").EnumerateArray()
        where host.GetProperty("address").ValueEquals("00:00:5e:00:01:01")
        select host.GetProperty("vlan").GetInt32();
}
