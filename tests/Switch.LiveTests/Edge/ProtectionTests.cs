using System.Text.Json;
using Switch.Control.Topologies;
using Switch.Ports.Packet;

namespace Switch.LiveTests.Edge;

/// <summary>On a ring of five, h1 reaches h3 through s2, and its backup goes through s5 and s4.</summary>
public class ProtectionTests
{
    [Theory]
    [InlineData("packet", "cut")]
    [InlineData("packet", "hang")]
    [InlineData("auto", "cut")]
    public void Flows_leave_a_dead_path_and_return_to_it(string backend, string failure)
    {
        using var network = new LiveNetwork(TopologyGenerator.Ring(5), backend);
        using var stream = new UdpStream(network, "h1", "h3");
        Assert.Equal(["s1", "s2", "s3"], Trace(network));

        // Neither failure touches a link of s1, so only what comes back, or does not, can tell it.
        if (failure == "cut")
            network.SetLink("s2", "s3", "down");
        else
            network["s2"].Freeze();
        stream.Flows();
        Assert.Equal(["s1", "s5", "s4", "s3"], Trace(network));
        network["s1"].Process.WaitFor("a path to s3 is dead");

        if (failure == "cut")
            network.SetLink("s2", "s3", "up");
        else
            network["s2"].Thaw();
        network["s1"].Process.WaitFor("a path to s3 is back");
        Assert.Equal(["s1", "s2", "s3"], Trace(network));
        stream.Flows();
    }

    [Theory]
    [InlineData("s1", "s2", "pfifo limit 0")]
    [InlineData("s2", "s3", "pfifo limit 0")]
    [InlineData("s1", "s2", "bfifo limit 1")]
    [InlineData("s2", "s3", "tbf rate 1mbit burst 10 limit 10000")]
    public void Flows_leave_a_link_that_silently_loses_one_direction(string from, string to, string qdisc)
    {
        using var network = new LiveNetwork(TopologyGenerator.Ring(5));
        using var stream = new UdpStream(network, "h1", "h3");
        network.Testbed[from].Run($"tc qdisc add dev {network.Interface(from, to)} root {qdisc}".Split(' '));
        stream.Flows();
        network["s1"].Process.WaitFor("a path to s3 is dead");
        Assert.Matches(@"a path to s3 is dead.*: \d+ probes went unanswered", network["s1"].Process.Output);
        Assert.Equal(["s1", "s5", "s4", "s3"], Trace(network));
    }

    [Fact]
    public void Arp_works_though_the_tree_broke_while_the_network_was_idle()
    {
        using var network = new LiveNetwork(TopologyGenerator.Ring(5));
        network.SetLink("s2", "s3", "down");
        network.Ping("h1", "h3");

        // Every host gets a broadcast exactly once while the tree is out of use.
        Tap[] hosts = [.. Enumerable.Range(1, 5).Select(i => network.Listen($"h{i}"))];
        byte[][] frames =
        [
            .. Enumerable
                .Range(0, 20)
                .Select(i => (byte[])[.. Convert.FromHexString("ffffffffffff02000000000188b6"), (byte)i]),
        ];
        hosts[0].SendAll(frames);
        Assert.All(hosts[1..], host =>
            Assert.Equal(
                frames,
                Enumerable.Repeat(host, 1000).Select(tap => tap.Next()).Where(frame => frame.Length == 15).Take(20)
            )
        );
    }

    [Fact]
    public void Probing_stops_when_the_traffic_does()
    {
        using var network = new LiveNetwork(TopologyGenerator.Ring(5));
        Tap core = network.Testbed["s2"].Listen(network.Interface("s2", "s1"));
        Assert.False(Tap.WaitAny([core], TimeSpan.FromSeconds(0.5)));
        network.Ping("h1", "h3");
        Wait.Until(() => network["s1"].Count("probes") > 0);
        Wait.Until(() =>
        {
            while (core.TryReceive() is not null)
                continue;
            return !Tap.WaitAny([core], TimeSpan.FromSeconds(1));
        });
    }

    [Fact]
    public void A_busy_or_stalled_machine_moves_no_flow()
    {
        using var network = new LiveNetwork(TopologyGenerator.Ring(5));
        using var stream = new UdpStream(network, "h1", "h3");
        for (int i = 0; i < 2 * Environment.ProcessorCount; i++)
            network.Testbed["h5"].Start("timeout", "60", "sh", "-c", "while :; do :; done");

        for (int round = 0; round < 10; round++)
        {
            // Both of s1's paths stall together, for far longer than a dead one is given.
            network["s3"].Freeze();
            int mark = stream.Sent + 100;
            Wait.Until(() => stream.Sent > mark);
            network["s3"].Thaw();
            stream.Flows();
        }

        Assert.Equal((0, 0), (stream.Finish(), stream.Reordered));
        Assert.Equal(0, network["s1"].Edge.GetProperty("failovers").GetInt64());
    }

    private static string[] Trace(LiveNetwork network)
    {
        JsonElement trace = Cli.Run("trace", network["s1"].Socket, "h3", "--json", "--timeout", "10000").Json;
        return [.. trace.GetProperty("hops").EnumerateArray().Select(hop => hop.GetProperty("switch").GetString()!)];
    }
}
