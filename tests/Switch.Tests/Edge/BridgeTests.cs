using Switch.Control.Topologies;
using Switch.Dataplane.Decision;
using Switch.Dataplane.Input;
using static Switch.Tests.Edge.MemoryNetwork;

namespace Switch.Tests.Edge;

/// <summary>What hosts expect of a bridge. h1 and h2 are on leaf1, h3 and h4 on leaf2, h5 and h6 on leaf3.</summary>
public class BridgeTests
{
    private static readonly Topology Clos = TopologyGenerator.Clos(2, 3, 4);

    [Fact]
    public void One_address_may_live_in_two_vlans_at_two_places()
    {
        MemoryNetwork network = Acquainted(Clos);
        network.Send("h3", InVlan(10, Frame(77, 0)));
        network.Send("h5", InVlan(20, Frame(77, 0)));
        Assert.Equal(["h3"], network.Send("h1", InVlan(10, Frame(1, 77))));
        Assert.Equal(["h5"], network.Send("h1", InVlan(20, Frame(1, 77))));
        Assert.Equal(5, network.Send("h1", Frame(1, 77)).Length);

        // A tag that only gives a priority is in no VLAN.
        Assert.Equal(["h2"], network.Send("h1", InVlan(0, Frame(1, 2))));
    }

    [Fact]
    public void A_host_that_leaves_and_stays_silent_is_found_by_the_first_frame()
    {
        MemoryNetwork network = Acquainted(Clos);
        network.SetPort("leaf2", "h3", up: false);
        Assert.Contains("h5", network.Send("h1", Frame(1, 3)));
        Assert.Equal(["h1"], network.Send("h5", Frame(3, 1)));
        Assert.Equal(["h5"], network.Send("h1", Frame(1, 3)));
    }

    [Fact]
    public void A_host_that_leaves_is_searched_for_though_its_old_port_is_up_again()
    {
        MemoryNetwork network = Acquainted(Clos);
        network.SetPort("leaf2", "h3", up: false);
        network.SetPort("leaf2", "h3", up: true);
        Assert.Contains("h5", network.Send("h1", Frame(1, 3)));
    }

    [Theory]
    [InlineData(4)]
    [InlineData(6)]
    public void A_host_that_moves_and_talks_to_one_other_is_found_by_all(int listener)
    {
        MemoryNetwork network = Acquainted(Clos);
        network.Send("h5", Frame(3, listener));
        network.Advance(2);
        Assert.Equal([$"h{listener}"], network.Delivered.Select(delivery => delivery.Host));
        Assert.Equal(["h5"], network.Send("h1", Frame(1, 3)));
    }

    [Fact]
    public void The_old_edge_sends_a_frame_back_if_only_it_has_heard_of_the_move()
    {
        MemoryNetwork network = Acquainted(Clos);
        network.Send("h5", Frame(3, 4));
        Assert.Contains("h5", network.Send("h1", Frame(1, 3)));
        Assert.Equal(1, network["leaf2"].Totals.Returned);
    }

    [Theory]
    [InlineData("", "00")]
    [InlineData("lldp", "00 0e")]
    [InlineData("LACP 802.1X pause 01:80:C2:00:00:0F", "00 01 02 03 0f")]
    public void Link_local_frames_stop_at_the_port_unless_they_are_chosen(string chosen, string passing)
    {
        string[] names = chosen.Split(' ', StringSplitOptions.RemoveEmptyEntries);
        MemoryNetwork network = Acquainted(Clos with { PassLinkLocal = names });
        byte[] passed = [.. Enumerable.Range(0, 17).Select(last => (byte)last).Where(ReachesAll)];

        Assert.Equal([.. Convert.FromHexString(passing.Replace(" ", "")), 0x10], passed);
        Assert.Equal(17 - passed.Length, network.Drops(DropReason.LinkLocal));

        bool ReachesAll(byte last) =>
            network.Send("h1", [0x01, 0x80, 0xC2, 0, 0, last, .. Frame(1, 0)[6..]]).Length == 5;
    }

    [Theory]
    [InlineData("cdp")]
    [InlineData("01:80:c2:00:00:10")]
    [InlineData("")]
    public void Only_link_local_addresses_can_be_chosen(string text)
    {
        var error = Assert.Throws<InvalidInputException>(() => new MemoryNetwork(Clos with { PassLinkLocal = [text] }));
        Assert.Contains("passLinkLocal[0]: expected pause, lacp", error.Message);
    }
}
