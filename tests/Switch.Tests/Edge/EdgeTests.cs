using System.Net;
using Switch.Control;
using Switch.Control.Labels;
using Switch.Control.Topologies;
using Switch.Dataplane.Configuration;
using Switch.Dataplane.Decision;
using Switch.Dataplane.Forwarding;
using Switch.Dataplane.Routes;
using Switch.Wire;
using static Switch.Tests.Edge.MemoryNetwork;

namespace Switch.Tests.Edge;

/// <summary>In the Clos, h1 and h2 are on leaf1, h3 and h4 on leaf2, h5 and h6 on leaf3.</summary>
public class EdgeTests
{
    private static readonly Topology Clos = TopologyGenerator.Clos(2, 3, 4);

    public static MatrixTheoryData<Carrier, bool> CarriersAndCodes => new(Enum.GetValues<Carrier>(), [false, true]);

    [Theory]
    [MemberData(nameof(CarriersAndCodes))]
    public void Broadcast_reaches_every_other_host_once_and_unicast_only_its_own(Carrier carrier, bool optimize)
    {
        var network = new MemoryNetwork(TopologyGenerator.FatTree(4) with { Carrier = carrier, Optimize = optimize });
        string[] hosts = [.. network.Hosts];
        foreach ((int i, string host) in hosts.Index())
            Assert.Equal(hosts.Except([host]).Order(), network.Send(host, Frame(i + 1, 0)));

        foreach (
            (int from, int to) in Enumerable
                .Range(0, 256)
                .Select(pair => (pair / 16, pair % 16))
                .Where(pair => pair.Item1 != pair.Item2)
        )
        {
            byte[] frame = Frame(from + 1, to + 1)[..(14 + from + to)];
            Assert.Equal([hosts[to]], network.Send(hosts[from], frame));
            Assert.Equal(frame, network.Delivered[0].Frame);
            Assert.All(network.Crossings, crossing => Assert.Equal(network.Crossings[0].Frame, crossing.Frame));
        }
    }

    [Fact]
    public void An_unknown_address_is_flooded_until_it_speaks_and_again_when_it_has_aged()
    {
        var network = new MemoryNetwork(Clos with { AgeSeconds = 10 });
        Assert.Equal(5, network.Send("h1", Frame(1, 77)).Length);
        Assert.Equal(["h1"], network.Send("h6", Frame(77, 1)));
        Assert.Equal(["h1"], network.Send("h6", Frame(78, 1)));
        network.Advance(9000);
        Assert.All([77, 78], address => Assert.Equal(["h6"], network.Send("h1", Frame(1, address))));
        network.Advance(3000);
        Assert.Equal(5, network.Send("h1", Frame(1, 77)).Length);
    }

    [Fact]
    public void A_host_that_moves_is_followed()
    {
        MemoryNetwork network = Acquainted(Clos);
        network.Send("h3", Frame(6, 0));
        Assert.Equal(["h3"], network.Send("h1", Frame(1, 6)));

        // It moves within its switch, and tells only that one.
        network.Send("h4", Frame(6, 3));
        Assert.Equal(["h4"], network.Send("h1", Frame(1, 6)));
    }

    [Fact]
    public void Frames_that_need_no_forwarding_are_counted()
    {
        MemoryNetwork network = Acquainted(Clos);
        Assert.Empty(network.Send("h1", Frame(9, 1)));
        Assert.Empty(network.Send("h1", [.. Frame(1, 2)[..6], 1, .. Frame(1, 2)[7..]]));
        Assert.Empty(network.Send("h1", Frame(1, 2)[..13]));
        Assert.Equal(
            [1, 1, 1],
            new[] { DropReason.SamePort, DropReason.BadSource, DropReason.Malformed }.Select(network.Drops)
        );
    }

    [Theory]
    [InlineData(Carrier.Ethernet)]
    [InlineData(Carrier.Ipv6)]
    [InlineData(Carrier.Mpls)]
    public void A_hosts_own_xsr_frame_goes_where_its_mac_address_says_and_teaches_nothing(Carrier carrier)
    {
        MemoryNetwork network = Acquainted(Clos);
        XsrHeader.TryRead(
            new Controller(Clos).Labels(new LabelRequest("h1", ["h6"]))[0].Header.Span,
            out XsrHeader toH6
        );
        byte[] frame = new byte[FrameBuilder.Overhead(carrier, toH6.Route.Length) + 60];
        FrameBuilder.Write(
            frame,
            carrier,
            CarrierSettings.Default,
            0x0200_0000_0003,
            OuterAddress.Of(new SitePort(2, 0)),
            toH6,
            Frame(4, 6)
        );

        Assert.Equal(["h3"], network.Send("h1", frame));
        Assert.Equal(frame, network.Delivered[0].Frame);
        Assert.Equal(["h4"], network.Send("h3", Frame(3, 4)));
    }

    [Fact]
    public void Flows_spread_by_weight_and_each_keeps_its_path()
    {
        MemoryNetwork network = Acquainted(
            Clos with
            {
                Links =
                [
                    .. Clos.Links.Select(link =>
                        $"{link.A}{link.B}".Contains("spine1") ? link with { Weight = 3 } : link
                    ),
                ],
            }
        );
        string[] first = Spines(network);
        Assert.InRange(first.Count(spine => spine == "spine1"), 700, 800);
        Assert.Equal(first, Spines(network));

        static string[] Spines(MemoryNetwork network) =>
            [
                .. Enumerable
                    .Range(0, 1000)
                    .Select(flow => network.Send("h1", Frame(1, 6, flow)) is ["h6"] ? network.Way[0] : ""),
            ];
    }

    [Fact]
    public void A_pin_is_followed_back_by_those_two_hosts_alone_until_it_is_gone()
    {
        Topology ring = TopologyGenerator.Ring(4, hosts: 2);
        MemoryNetwork network = Acquainted(ring with { Pins = [new TopologyPin("h1", "h3", ["s4", "s3"])] });
        Assert.Empty(network.EdgeOf("s2").Routes.Config.Pins);
        Assert.Equal(["s4", "s3", "s2"], Way(1, 3));
        Assert.Equal(["s3", "s4", "s1"], Way(3, 1));
        Assert.Equal(
            [
                ["s2"],
                ["s1"],
                ["s1"],
            ],
            new[] { Way(2, 3), Way(3, 2), Way(4, 1) }
        );

        // A reload at the far edge must not send the answers another way.
        network.Reload(ring with { Pins = [new TopologyPin("h1", "h3", ["s4", "s3"])] });
        Assert.Equal(["s3", "s4", "s1"], Way(3, 1));

        network.Reload(ring);
        Assert.Equal(["s2"], Way(1, 3));
        Assert.Equal(["s1"], Way(3, 1));

        string[] Way(int from, int to)
        {
            Assert.Equal([$"h{to}"], network.Send($"h{from}", Frame(from, to)));
            return network.Way;
        }
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void A_group_reaches_its_members_alone_even_with_its_tree_broken(bool broken)
    {
        MemoryNetwork network = Acquainted(
            Clos with
            {
                Groups = [new TopologyGroup(IPAddress.Parse("239.1.1.1"), ["h1", "h2", "h3", "h6"])],
            }
        );
        byte[] frame = Frame(1, 0);
        IPAddress.Parse("239.1.1.1").GetAddressBytes().CopyTo(frame, 30);
        network.Send("h1", frame);
        if (broken)
        {
            string spine = network.Crossings.First(crossing => crossing.To == "leaf2").From;
            network.Delay = (from, _) => from == spine ? null : 0;
            network.Advance(100);
        }

        Assert.Equal(["h2", "h3", "h6"], network.Send("h1", frame));
        Assert.Equal(["h2", "h3", "h4", "h5", "h6"], network.Send("h1", Frame(1, 0)));
    }

    [Fact]
    public void A_full_table_keeps_its_hosts_and_floods_to_new_ones()
    {
        MemoryNetwork network = Acquainted(Clos with { MaxHosts = 64 });
        for (int address = 100; address < 5000; address++)
            network.Send("h2", Frame(address, 1));
        Assert.Equal(64, network.EdgeOf("leaf1").Hosts.Entries(network.Now).Count());
        Assert.Equal(["h6"], network.Send("h1", Frame(1, 6)));
        Assert.Contains("h2", network.Send("h1", Frame(1, 4999)));
    }

    [Fact]
    public void Learnt_hosts_outlast_a_change_of_keys()
    {
        MemoryNetwork network = Acquainted(Clos);
        network.Reload(Clos with { Secret = "new", Epoch = 2 });
        Assert.Equal(["h6"], network.Send("h1", Frame(1, 6)));
    }

    [Fact]
    public void Learnt_hosts_are_forgotten_when_their_ports_get_other_ids()
    {
        SwitchConfig config = new Controller(TopologyGenerator.Linear(1, hosts: 3)).Compile().Switches[0].Config;
        var before = new Snapshot(config);
        Assert.Same(before.Edge!.Hosts, new Snapshot(config, before).Edge!.Hosts);
        Assert.NotSame(
            before.Edge.Hosts,
            new Snapshot(
                config with
                {
                    Ports = [.. config.Ports.Select(port => port with { Id = 2 - port.Id })],
                },
                before
            )
                .Edge!
                .Hosts
        );
    }

    [Fact]
    public void The_edge_allocates_nothing_for_a_frame()
    {
        SwitchConfig config = new Controller(Clos with { Carrier = Carrier.Ipv6 })
            .Compile()
            .Switches.First(compiled => compiled.Config.Name == "leaf1")
            .Config;
        MemoryNetwork network = Acquainted(Clos with { Carrier = Carrier.Ipv6 });
        network.Send("h6", Frame(6, 1));
        Crossing arriving = network.Crossings[^1];
        int core = config.Ports.Single(port => port.Peer == arriving.From).Id,
            access = config.AccessPorts()[0];
        (byte[] unicast, byte[] broadcast) = (Frame(1, 6), Frame(1, 0));
        var leaf = new MemorySwitch(config, (_, _) => { });

        Assert.Equal(
            0,
            Enumerable
                .Range(0, 3)
                .Min(_ =>
                {
                    long before = GC.GetAllocatedBytesForCurrentThread();
                    for (int i = 0; i < 200; i++)
                    {
                        leaf.Receive(core, arriving.Frame);
                        leaf.Receive(access, unicast);
                        leaf.Receive(access, broadcast);
                        leaf.Pipeline.Now++;
                        leaf.Pipeline.Tick();
                    }

                    return GC.GetAllocatedBytesForCurrentThread() - before;
                })
        );
        Assert.Empty(leaf.Totals.Drops);
    }

    [Theory]
    [InlineData(NextProtocol.Ipv4, "0800")]
    [InlineData(NextProtocol.Ipv6, "86dd")]
    [InlineData(NextProtocol.None, null)]
    public void What_a_native_host_sends_is_unwrapped_as_far_as_it_can_be(byte next, string? type)
    {
        Topology mixed = Clos with { Hosts = [.. Clos.Hosts.Select(host => host with { Native = host.Name == "h1" })] };
        byte[] addresses = Frame(1, 6)[..12],
            packet = [.. Enumerable.Range(0, 50).Select(i => (byte)i)];
        byte[] frame =
        [
            .. addresses,
            0x88,
            0xB5,
            .. new Controller(mixed).Labels(new LabelRequest("h1", ["h6"]) { Next = next })[0].Header.Span,
            .. packet,
        ];
        var network = new MemoryNetwork(mixed);
        Assert.Equal(["h6"], network.Send("h1", frame));
        Assert.Equal(
            type is null ? frame : [.. addresses, .. Convert.FromHexString(type), .. packet],
            network.Delivered[0].Frame
        );
    }
}
