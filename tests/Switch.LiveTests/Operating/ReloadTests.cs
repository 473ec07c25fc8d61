using Switch.Control.Topologies;
using Switch.Dataplane.Configuration;
using Switch.Ports.Linux;

namespace Switch.LiveTests.Operating;

public class ReloadTests
{
    public static TheoryData<string> Backends => Needs.Backends;

    [Theory]
    [MemberData(nameof(Backends))]
    public void Ports_and_banks_are_swapped_under_traffic_with_no_loss(string backend)
    {
        using Star star = new Star(backend).Start();
        star.Plug(3);
        SwitchConfig first = star.Config;
        SwitchConfig second = first with
        {
            Ports = [first.Ports[0], first.Ports[1], new PortConfig(3, "sw3")],
            Banks = [first.Banks[0], new BankConfig(1) { Seed = "second" }],
        };

        byte[][] frames = star.Frames(0, 1, 200);
        for (int round = 1; round <= 10; round++)
        {
            star.Testbed.Write(star.Config = round % 2 == 1 ? second : first);
            star.Daemon.Process.Send(Signal.Hangup);
            while (star.Daemon.Process.Output.AsSpan().Count("reloaded") < round && !star.Daemon.Process.HasExited)
            {
                star[0].SendAll(frames);
                star[1].Expect(frames);
            }

            star.Pass(star.Config.Ports[2].Id, 0, 10);
        }

        Assert.Empty(star.Daemon.Drops());
    }

    [Fact]
    public void A_port_can_change_its_id_and_its_back_end()
    {
        using Star star = new Star("xdp").Start();
        star.Testbed.Write(
            star.Config = star.Config with
            {
                Ports = [new(1, "sw0"), new(0, "sw1") { Backend = Backend.Packet }, new(2, "sw2")],
            }
        );
        star.Daemon.Reload();
        byte[][] frames = star.Frames(0, 2, 10);
        star[1].SendAll(frames);
        star[2].Expect(frames);
        Assert.Equal(("sw1", "packet"), (star.Daemon.Port(0, "interface"), star.Daemon.Port(0, "backend")));
    }

    [Fact]
    public void A_bad_file_is_refused_with_all_its_errors_and_the_old_one_runs_on()
    {
        using Star star = new Star("packet").Start();
        star.Testbed.Write(star.Config with { Epsilon = 9, Ports = [new(1, "sw0"), new(1, "sw1")] });
        CommandResult result = Cli.Run("reload", star.Daemon.Socket);
        Assert.Equal(2, result.Exit);
        Assert.Contains("epsilon: 9 is not between 0 and 8", result.Error);
        Assert.Contains("ports[1].id: 1 is already used", result.Error);

        star.Testbed.Write(star.Config with { Workers = 2 });
        Assert.Contains("needs a restart", Cli.Run("reload", star.Daemon.Socket).Error);

        File.Delete(star.Testbed.FileOf("s1"));
        star.Daemon.Process.Send(Signal.Hangup);
        star.Daemon.Process.WaitFor("no such file");
        star.Pass(0, 2, 10);
        Assert.Equal(0, star.Daemon.Count("reloads"));
    }

    [Fact]
    public void A_file_whose_ports_will_not_open_is_refused_and_the_old_ports_work_on()
    {
        using Star star = new Star("auto", mtu: 60_000).Start();
        PortConfig[] ports = [.. star.Config.Ports];
        foreach (
            (PortConfig[] wrong, string cause) in new (PortConfig[], string)[]
            {
                ([.. ports, new(3, "lo")], "port 3 (lo): it is not an Ethernet interface"),
                (
                    [ports[0] with { Backend = Backend.Xdp }, .. ports[1..]],
                    "port 0 (sw0): MTU 60000 is more than AF_XDP can carry"
                ),
            }
        )
        {
            star.Testbed.Write(star.Config with { Ports = wrong, Banks = [new BankConfig(1) { Seed = "other" }] });
            Assert.Contains(cause, Cli.Run("reload", star.Daemon.Socket).Error);
            star.Pass(0, 1, 10);
        }
    }

    [Fact]
    public void Keys_change_across_a_network_with_no_frame_lost()
    {
        using var network = new LiveNetwork(
            TopologyGenerator.Clos(2, 2, 4) with
            {
                Secret = "old",
                Pins = [new TopologyPin("h2", "h4", ["spine2"])],
            }
        );
        using UdpStream spread = new(network, "h1", "h3", flows: 8),
            pinned = new(network, "h2", "h4"),
            following = new(network, "h4", "h2");
        ChangeKeys(network, spread);
        Assert.All([spread, pinned, following], stream => Assert.Equal(0, stream.Finish()));
        Assert.Equal(0, spread.Reordered);
        Assert.All(network.Daemons, daemon => Assert.Equal("[1]", daemon.Status.GetProperty("epochs").GetRawText()));
        Assert.All(network.Daemons, daemon => Assert.Equal(0, daemon.Drops("unknown_epoch")));
    }

    /// <summary>Add the new epoch, move the edges over, retire the old one.</summary>
    internal static void ChangeKeys(LiveNetwork network, UdpStream stream)
    {
        TopologyEpoch old = new(0);
        TopologyEpoch next = new(1, "new");
        foreach (
            (TopologyEpoch[] banks, int edges) in new (TopologyEpoch[], int)[]
            {
                ([old, next], 0),
                ([old, next], 1),
                ([next], 1),
            }
        )
        {
            network.Roll(network.Topology with { Epochs = banks, Epoch = edges });
            stream.Flows();
        }
    }
}
