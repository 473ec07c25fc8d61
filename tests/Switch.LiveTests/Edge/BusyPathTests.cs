using Switch.Control.Topologies;

namespace Switch.LiveTests.Edge;

/// <summary>
/// In a triangle, h1 reaches h2 over one link, and the backup through s3 stays idle and quick. Nothing fails, so no
/// flow may move.
/// </summary>
public class BusyPathTests
{
    private static readonly Topology Triangle = TopologyGenerator.Ring(3);

    // The second interface of each, since the host has the first.
    private static readonly (string, string)[] DirectLink = [("s1", "s1-eth2"), ("s2", "s2-eth2")];

    [Theory]
    [InlineData("packet", "1mbit", "")]
    [InlineData("pcap", "1mbit", "--bidir")]
    [InlineData("packet", "10mbit", "--udp --bitrate 15M")]
    [InlineData("auto", "10mbit", "--udp --bitrate 15M --bidir")]
    public void A_shaped_link_that_is_overloaded_keeps_its_flows(string backend, string rate, string traffic)
    {
        using var network = new LiveNetwork(Triangle, backend, beforeStart: testbed => Shape(testbed, rate));
        Load(network, traffic);
        Assert.Matches(@"overlimits [1-9]", network.Testbed["s1"].Run("tc", "-s", "qdisc", "show", "dev", "s1-eth2"));
        AssertNoFailover(network);
    }

    [Fact]
    public void A_full_queue_that_probes_cannot_pass_moves_no_flow_in_either_direction()
    {
        using var network = new LiveNetwork(Triangle, beforeStart: testbed => Shape(testbed, "10mbit"));
        foreach ((string name, string link) in DirectLink)
            network.Testbed[name].Run("tc", "qdisc", "add", "dev", link, "clsact");
        network.Testbed["h2"].Start("ping", "-i", "0.1", "-w", "30", $"{network.Address("h1")}").WaitFor("icmp_seq=3");
        Load(network, "--udp --bitrate 15M");
        AssertNoFailover(network);
    }

    [Fact]
    public void A_full_queue_does_not_lift_the_block_on_a_loop()
    {
        using var network = new LiveNetwork(
            Triangle with
            {
                Hosts = [.. Triangle.Hosts, new("h4"), new("h5")],
                Links = [.. Triangle.Links, new("h4", "s1"), new("h5", "s2")],
            },
            beforeStart: testbed => Shape(testbed, "1mbit")
        );
        SharedLan.Join(network, "h4", "h5", spanningTree: false);
        network.Listen("h3").Send(LanFrame.Of(LanFrame.Broadcast, source: 0x0200_0000_0003, number: 1));
        network["s2"].Process.WaitFor("blocked to stop a loop");

        Load(network, "--udp --bitrate 15M");
        Assert.DoesNotContain("the loop is gone", network["s2"].Process.Output);
    }

    [Theory]
    [InlineData(50, 0)]
    [InlineData(0, 0.05)]
    public void A_long_or_lossy_link_keeps_its_flows(int delay, double loss)
    {
        PoorCable? cable = null;
        using var network = new LiveNetwork(Triangle, beforeStart: testbed =>
            cable = new PoorCable(testbed, DirectLink, TimeSpan.FromMilliseconds(delay), loss)
        );
        using (cable)
        {
            using var stream = new UdpStream(network, "h1", "h2");
            Wait.Until(() => stream.Received > 2000);
            AssertNoFailover(network);
            Assert.InRange(cable!.Carried, 2000, int.MaxValue);
            Assert.Equal(loss > 0, cable.Lost > 0);
        }
    }

    [Fact]
    public void A_machine_whose_cpus_are_full_moves_no_flow()
    {
        using var network = new LiveNetwork(TopologyGenerator.Ring(5));
        for (int i = 0; i < 8 * Environment.ProcessorCount; i++)
            network.Testbed["h5"].Start("timeout", "30", "sh", "-c", "while :; do :; done");
        Load(network, "--udp --bitrate 0 --length 100", to: "h3");
        AssertNoFailover(network);
    }

    // As Mininet's TCLink does.
    private static void Shape(Testbed testbed, string rate)
    {
        foreach ((string name, string link) in DirectLink)
        {
            testbed[name].Run($"tc qdisc add dev {link} root handle 5:0 htb default 1".Split(' '));
            testbed[name].Run($"tc class add dev {link} parent 5:0 classid 5:1 htb rate {rate} burst 15k".Split(' '));
        }
    }

    private static void Load(LiveNetwork network, string traffic, string to = "h2")
    {
        network.Ping("h1", to);
        network
            .Testbed[to]
            .Start("timeout", "60", "iperf3", "--server", "--one-off", "--forceflush")
            .WaitFor("listening");
        string command = $"timeout 60 iperf3 --client {network.Address(to)} --time 3 --forceflush {traffic}";

        // Its closing report would have to wait for the queue.
        network.Testbed["h1"].Start(command.Split(' ', StringSplitOptions.RemoveEmptyEntries)).WaitFor(" 2.0");
    }

    private static void AssertNoFailover(LiveNetwork network)
    {
        Assert.NotEqual(0, network["s1"].Count("probes"));
        Assert.All(network.Daemons, daemon =>
            Assert.True(daemon.Edge.GetProperty("failovers").GetInt64() == 0, daemon.Process.Output)
        );
    }
}
