using CsCheck;
using Switch.Control;
using Switch.Control.Labels;
using Switch.Control.Topologies;
using Switch.Dataplane.Configuration;
using Switch.Dataplane.Decision;
using Switch.Dataplane.Frames;
using Switch.Tests.Control;
using Switch.Tests.Edge;
using Switch.Tests.Fixtures;
using Switch.Wire;
using static Switch.Tests.Edge.MemoryNetwork;

namespace Switch.Tests.Returns;

/// <summary>On a ring of five, h1 reaches h3 through s2, and its backup goes through s5 and s4.</summary>
public class ReturnTests
{
    private static readonly Topology Ring = TopologyGenerator.Ring(5);

    [Theory]
    [InlineData(Carrier.Ethernet)]
    [InlineData(Carrier.Mpls)]
    [InlineData(Carrier.Ipv6)]
    public void A_frame_that_meets_a_dead_port_goes_back_and_arrives_by_the_backup(Carrier carrier)
    {
        MemoryNetwork network = Acquainted(Ring with { Carrier = carrier });
        network.SetLink("s2", "s3", up: false);

        // So short that the edge pads it.
        byte[] frame = Frame(1, 3)[..20];
        Assert.Equal(["h3"], network.Send("h1", frame));
        Assert.Equal(frame, network.Delivered[0].Frame);
        Assert.Equal(["s2", "s1", "s5", "s4", "s3"], network.Way);
        Assert.Equal([false, true, false, false, false], network.Crossings.Select(crossing => crossing.IsReturned));
        Assert.Equal((1, 0), (network["s2"].Totals.Returned, network.Drops(DropReason.PortDown)));

        network.Send("h1", frame);
        Assert.Equal(["s5", "s4", "s3"], network.Way);
    }

    [Fact]
    public void Explain_shows_the_edge_wrapping_a_returned_frame_again()
    {
        MemoryNetwork network = Acquainted(Ring);
        network.SetLink("s2", "s3", up: false);
        network.Send("h1", Frame(1, 3));
        using var scratch = new Scratch();
        string file = scratch.Write("s1.json", SwitchFile.Serialize(network["s1"].Pipeline.Snapshot.Config));
        string returned = Convert.ToHexString(network.Crossings[1].Frame);
        Assert.Matches(
            "(?s)header +returned.*takes the frame back.*wraps the frame.*header +unicast.*out +2 ",
            Cli.Run("explain", file, "--in", "1", returned).Succeeded().Out
        );
    }

    [Fact]
    public void A_frame_that_the_link_refuses_goes_back_too()
    {
        MemoryNetwork network = Acquainted(Ring);
        network.Rebind("s2", "s3", binding => binding with { Channel = new GoneLink() });
        Assert.Equal(["h3"], network.Send("h1", Frame(1, 3)));
        Assert.Equal(["s2", "s1", "s5", "s4", "s3"], network.Way);
    }

    [Fact]
    public void A_frame_with_no_way_left_is_counted_once_at_its_edge()
    {
        MemoryNetwork network = Acquainted(Ring);
        network.SetLink("s2", "s3", up: false);
        network.SetLink("s4", "s3", up: false);
        Assert.Empty(network.Send("h1", Frame(1, 3)));
        Assert.Equal(["s2", "s1", "s5", "s4", "s5", "s1"], network.Way);
        Assert.Equal((1, 1), (network["s1"].Totals[DropReason.PortDown], network.Drops(DropReason.PortDown)));
    }

    [Fact]
    public void A_returned_frame_is_not_returned_again()
    {
        MemoryNetwork network = Acquainted(Ring);
        network.SetLink("s2", "s3", up: false);
        network.SetPort("s2", "s1", up: false);
        Assert.Empty(network.Send("h1", Frame(1, 3)));
        Assert.Equal((1, 1), (network["s2"].Totals.Returned, network["s2"].Totals[DropReason.PortDown]));
    }

    [Fact]
    public void A_pinned_frame_comes_back_and_takes_the_ordinary_path()
    {
        MemoryNetwork network = Acquainted(Ring with { Pins = [new TopologyPin("h1", "h3", ["s5", "s4"])] });
        network.SetLink("s4", "s3", up: false);
        Assert.Equal(["h3"], network.Send("h1", Frame(1, 3)));
        Assert.Equal(["s5", "s4", "s5", "s1", "s2", "s3"], network.Way);
    }

    [Fact]
    public void A_switch_file_without_the_key_returns_nothing_and_reads_no_returned_frame()
    {
        Assert.Null(Fixture.EdgeSwitch.ReturnFrames);
        byte[] header = [0x0C, NextProtocol.Ethernet, 255, 1, 0];
        Assert.True(XsrHeader.TryRead(header, out XsrHeader returned));
        Assert.Equal(DropReason.BadVersion, new Forwarder(Fixture.EdgeSwitch).Decide(returned, 0, new int[8]).Drop);

        MemoryNetwork network = Acquainted(Ring with { ReturnFrames = false });
        network.SetLink("s2", "s3", up: false);
        Assert.Empty(network.Send("h1", Frame(1, 3)));
        Assert.Equal((0, 1), (network["s2"].Totals.Returned, network["s2"].Totals[DropReason.PortDown]));
    }

    [Fact]
    public void A_native_hosts_frame_is_dropped_where_it_stops()
    {
        Topology topology = Ring with { Hosts = [new TopologyHost("h1", Native: true), .. Ring.Hosts.Skip(1)] };
        var network = new MemoryNetwork(topology);
        network.SetLink("s2", "s3", up: false);
        byte[] route = new Controller(topology).Labels(new LabelRequest("h1", ["h3"]))[0].Route.ToArray();

        Assert.Empty(network.Send("h1", Fixture.XsrFrame(route, Frame(1, 3), next: NextProtocol.Ethernet)));
        Assert.Equal((0, 1), (network["s2"].Totals.Returned, network["s2"].Totals[DropReason.PortDown]));
    }

    [Theory]
    [MemberData(nameof(RandomNetwork.Seeds), MemberType = typeof(RandomNetwork))]
    public void Whatever_fails_a_frame_arrives_once_and_whole_or_is_counted_once(int seed)
    {
        var random = new RandomNetwork(seed);
        TopologyHost[] ordinary = [.. random.Hosts.Select(host => new TopologyHost(host))];
        Topology topology = random.Topology with { Hosts = ordinary };
        var network = new MemoryNetwork(topology);
        foreach ((int index, string host) in random.Hosts.Index())
            network.Send(host, Frame(index + 1, 0));

        TopologyLink[] trunks = [.. topology.Links.Where(link => link.A.StartsWith('s'))];
        for (int round = 0; round < 60; round++)
        {
            // Links fail and mend at one end or at both, and nobody else is told.
            if (trunks.Length > 0 && round % 3 == 0)
            {
                TopologyLink link = random.Pick(trunks);
                bool up = random.Draw(Gen.Int[0, 3]) == 0;
                network.SetPort(link.A, link.B, up);
                if (random.Draw(Gen.Bool))
                    network.SetPort(link.B, link.A, up);
            }

            int[] pair = random.Draw(Gen.Shuffle(Enumerable.Range(0, random.Hosts.Length).ToArray(), 2));
            network.Advance(random.Draw(Gen.Int[0, 300]));
            AssertArrivesOrIsCounted(network, topology, pair[0], pair[1], flow: round);
        }
    }

    [Theory]
    [MemberData(nameof(RandomNetwork.Seeds), MemberType = typeof(RandomNetwork))]
    public void No_returned_frame_reaches_a_host_or_circles_whatever_its_label(int seed)
    {
        var random = new RandomNetwork(seed);
        Topology topology = random.Topology with { Hosts = [.. random.Hosts.Select(host => new TopologyHost(host))] };
        var network = new MemoryNetwork(topology);
        for (int round = 0; round < 200; round++)
        {
            string name = random.Pick(topology.Switches);
            int[] corePorts =
            [
                .. network[name].Pipeline.Ports.All.Where(port => !port.IsAccess).Select(port => port.Id),
            ];
            if (corePorts.Length == 0)
                continue;

            byte[] route = random.Draw(Gen.Byte.Array[1, 6]);
            byte[] frame = Fixture.XsrFrame(route, Frame(1, 2), next: random.Pick<byte>([4, 59, 143]));
            frame[Ethernet.HeaderLength] = (byte)(XsrHeader.ReturnedBits | (topology.Epoch ?? 0));
            frame[Ethernet.HeaderLength + XsrHeader.HopsOffset] = random.Draw(Gen.Byte);

            network.Crossings.Clear();
            long dropped = AllDrops(network);
            network[name].Receive(random.Pick(corePorts), frame);
            network.Advance(1);
            Assert.Empty(network.Delivered);
            Assert.InRange(network.Crossings.Count, 0, 254);
            Assert.Equal(dropped + 1, AllDrops(network));
        }
    }

    private static long AllDrops(MemoryNetwork network) => Enum.GetValues<DropReason>().Sum(network.Drops);

    private static void AssertArrivesOrIsCounted(MemoryNetwork network, Topology topology, int from, int to, int flow)
    {
        byte[] frame = Frame(from + 1, to + 1, flow);
        long dropped = AllDrops(network);
        string[] reached = network.Send($"h{from}", frame);

        Assert.Equal(1, reached.Length + AllDrops(network) - dropped);
        Assert.All(network.Delivered, delivery =>
        {
            Assert.Equal($"h{to}", delivery.Host);
            Assert.Equal(frame, delivery.Frame);
        });

        // It may try each of the default eight paths and the backup once, there and back.
        Assert.InRange(network.Crossings.Count, 0, 9 * 2 * topology.Switches.Count);
    }

    private sealed class GoneLink : IChannel
    {
        public int Receive(Span<Frame> frames, PortCounters counters) => 0;

        public void Release() { }

        public int Send(ReadOnlySpan<Frame> frames, PortCounters counters) => frames.Length;
    }
}
