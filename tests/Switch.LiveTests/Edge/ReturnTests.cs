using Switch.Control.Topologies;
using Switch.Ports.Packet;

namespace Switch.LiveTests.Edge;

/// <summary>On a ring of five, h1 reaches h3 through s2, and its backup goes through s5 and s4.</summary>
public class ReturnTests
{
    private const ulong Sender = 0x0200_0000_0001;
    private const ulong Receiver = 0x0200_0000_0003;
    private const int Burst = 50;

    [Theory]
    [MemberData(nameof(LiveNetwork.Modes), MemberType = typeof(LiveNetwork))]
    public void No_frame_is_lost_at_a_port_that_is_known_to_be_down(string mode)
    {
        using LiveNetwork network = LiveNetwork.InMode(TopologyGenerator.Ring(5), mode);
        (Tap h1, Tap h3) = Acquaint(network);

        // The far end goes, so s2 only loses its carrier.
        network.SetLink("s3", "s2", "down");
        Wait.Until(() => network.PortTo("s2", "s3").GetProperty("state").ValueEquals("down"));
        SendBurst(h1);

        AssertBurstArrives(network, h3);
        network["s1"].Process.WaitFor("came back, because link 2 of the path is down");
    }

    [Theory]
    [MemberData(nameof(Needs.Backends), MemberType = typeof(Needs))]
    public void Frames_that_were_already_in_the_switch_when_its_link_went_are_not_lost(string backend)
    {
        using var network = new LiveNetwork(TopologyGenerator.Ring(5), backend);
        (Tap h1, Tap h3) = Acquaint(network);

        // s3 stops too, so that s1 has no witness against the path, and sends the whole burst down it.
        network["s3"].Freeze();
        network["s2"].Freeze();
        long received = network.PortTo("s1", "h1").GetProperty("received").GetInt64();
        SendBurst(h1);
        Wait.UntilEqual(received + Burst, () => network.PortTo("s1", "h1").GetProperty("received").GetInt64());
        network.SetLink("s2", "s3", "down");
        network["s2"].Thaw();
        network["s3"].Thaw();

        AssertBurstArrives(network, h3);
        Assert.InRange(network["s2"].Count("returned"), Burst, long.MaxValue);
    }

    private static (Tap, Tap) Acquaint(LiveNetwork network)
    {
        Tap h1 = network.Listen("h1");
        Tap h3 = network.Listen("h3");
        h3.Send(LanFrame.Of(LanFrame.Broadcast, Receiver, 0));
        Assert.Equal(0, h1.NextNumber());
        return (h1, h3);
    }

    private static void SendBurst(Tap tap) =>
        tap.SendAll(Enumerable.Range(0, Burst).Select(number => LanFrame.Of(Receiver, Sender, number)));

    private static void AssertBurstArrives(LiveNetwork network, Tap tap)
    {
        Assert.Equal(Enumerable.Range(0, Burst), Enumerable.Range(0, Burst).Select(_ => tap.NextNumber()).Order());
        Assert.NotEqual(0, network.PortTo("s2", "s3").GetProperty("returned").GetInt64());
    }
}
