using Switch.Control.Topologies;
using Switch.Dataplane.Decision;
using Switch.Dataplane.Forwarding;
using Switch.Dataplane.Routes;
using Switch.Tests.Edge;
using Switch.Wire;
using static Switch.Tests.Edge.MemoryNetwork;

namespace Switch.Tests.Loops;

/// <summary>h1 and h2 are on leaf1, h3 and h4 on leaf2, h5 and h6 on leaf3. Time is simulated.</summary>
public class LoopTests
{
    private static readonly Topology Clos = TopologyGenerator.Clos(2, 3, 4);

    [Theory]
    [InlineData("h1 h2", "h2", 0)]
    [InlineData("h2 h5", "h5", 0)]
    [InlineData("h2 h5", "h5", 10)]
    [InlineData("h2 h3 h5", "h3 h5", 0)]
    public void All_but_the_lowest_port_of_a_lan_are_blocked_until_the_loop_is_gone(string lan, string losers, int vlan)
    {
        MemoryNetwork network = Acquainted(Clos);
        byte[] broadcast = vlan == 0 ? Frame(6, 0) : InVlan(vlan, Frame(6, 0));
        network.Lans.Add(lan.Split(' '));
        network.Send("h6", broadcast);
        network.Advance(100);
        Assert.Equal(losers.Split(' '), Blocked(network));

        network.Advance(10_000);
        network.Send("h6", broadcast);
        network.Advance(100);
        IEnumerable<string> reached = network
            .Delivered.Where(got => got.Frame.SequenceEqual(broadcast))
            .Select(got => got.Host);
        Assert.Equal(network.Hosts.Except(["h6", .. losers.Split(' ')]).Order(), reached.Order());
        Assert.NotEqual(0, network.Drops(DropReason.Loop));

        network.Lans.Clear();
        network.Advance(2000);
        Assert.Empty(Blocked(network));
        Assert.Equal(5, network.Send("h6", broadcast).Length);
        network.Advance(2000);
        Assert.All(Clos.Switches, name => Assert.Equal(long.MaxValue, network[name].Pipeline.NextTick));
    }

    [Fact]
    public void Hosts_that_the_storm_misplaced_are_found_again()
    {
        MemoryNetwork network = Acquainted(Clos);
        network.Lans.Add(["h2", "h5"]);
        network.Send("h3", Frame(3, 0));
        network.Advance(1000);
        Assert.All([1, 4, 6], host => Assert.Contains("h3", network.Send($"h{host}", Frame(host, 3))));
    }

    [Fact]
    public void A_silent_host_is_found_behind_the_other_port_when_the_lan_falls_apart()
    {
        MemoryNetwork network = Acquainted(Clos);
        network.Lans.Add(["h2", "h5"]);
        network.Send("h3", Frame(3, 0));
        network.Advance(1000);
        network.Reload(Clos with { AgeSeconds = 100 });

        // A reload that is then refused.
        Snapshot running = network["leaf1"].Pipeline.Snapshot;
        _ = new Snapshot(running.Config with { Edge = running.Config.Edge! with { AgeSeconds = 7 } }, running);
        network.Send("h2", Frame(77, 0));
        Assert.Equal(["h2"], network.Send("h3", Frame(3, 77)));

        network.Lans.Clear();
        network.Advance(2000);
        Assert.Contains("h5", network.Send("h3", Frame(3, 77)));
    }

    [Fact]
    public void A_block_outlasts_a_reload()
    {
        MemoryNetwork network = Acquainted(Clos);
        network.Lans.Add(["h2", "h5"]);
        network.Send("h6", Frame(6, 0));
        network.Advance(100);
        network.Reload(Clos with { AgeSeconds = 7 });
        Assert.Equal(["h5"], Blocked(network));
    }

    [Fact]
    public void Spanning_tree_passes_a_blocked_port_and_does_not_circle()
    {
        MemoryNetwork network = Acquainted(Clos);
        network.Lans.Add(["h2", "h5"]);
        network.Send("h6", Frame(6, 0));
        network.Advance(1000);

        byte[] hello = [0x01, 0x80, 0xC2, 0, 0, 0, .. Frame(5, 0)[6..]];
        Assert.Contains("h2", network.Send("h5", hello));
        Assert.Contains("h5", network.Send("h2", hello));
        network.Advance(50);
        network.Delivered.Clear();
        network.Advance(50);
        Assert.DoesNotContain(network.Delivered, got => got.Frame.SequenceEqual(hello));
    }

    [Fact]
    public void A_host_that_keeps_moving_gets_nothing_blocked()
    {
        MemoryNetwork network = Acquainted(Clos);
        for (int i = 0; i < 500; i++)
        {
            network.Send(i % 2 == 0 ? "h2" : "h5", Frame(77, 0));
            network.Advance(5);
            Assert.Empty(Blocked(network));
        }
    }

    [Fact]
    public void A_host_cannot_get_another_hosts_port_blocked()
    {
        // h1 has the lowest port, so it would win. It echoes all that it gets, claims h5's address so that h5's port
        // starts testing, and sends its own port's tests back in the name of that port.
        MemoryNetwork network = Acquainted(Clos);
        byte[] victim = new byte[12];
        int victimPort = network.EdgeOf("leaf3").Routes.AccessPorts[0];
        Ethernet.WriteAddresses(victim, 0, OuterAddress.Of(new(network.EdgeOf("leaf3").Routes.Site, victimPort)));
        int forged = 0;
        for (int i = 0; i < 200; i++)
        {
            network.Send("h1", Frame(5, 0));
            network.Send("h5", Frame(5, 0));
            network.Advance(10);
            foreach (byte[] seen in network.Delivered.Where(got => got.Host == "h1").Select(got => got.Frame).ToArray())
            {
                network.Send("h1", seen);
                network.Send("h1", [.. seen[..6], .. victim[6..], .. seen[12..]]);
                forged += Ethernet.Destination(seen) == EdgeMessage.LoopTestAddress ? 1 : 0;
            }

            Assert.Empty(Blocked(network));
        }

        Assert.NotEqual(0, forged);
        Assert.Equal(forged, network["leaf3"].Totals[DropReason.StrayProbe]);
    }

    private static IEnumerable<string> Blocked(MemoryNetwork network) =>
        from leaf in Clos.Switches
        let snapshot = network[leaf].Pipeline.Snapshot
        from port in snapshot.Config.Ports
        where snapshot.Edge?.Loops.IsBlocked(port.Id) == true
        select port.Peer;
}
