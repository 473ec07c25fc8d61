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
