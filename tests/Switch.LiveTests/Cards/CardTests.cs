using Switch.LiveTests.Cards.Guests;

namespace Switch.LiveTests.Cards;

/// <summary>What the switch must do on every card and kernel. Only <c>scripts/test-cards</c> runs these.</summary>
public abstract class CardTests : IClassFixture<SharedGuest>
{
    // One that still fits an XDP buffer, with the edge's header, and one that does not.
    private const int RaisedMtu = 1650;
    private const int JumboMtu = 4000;

    // A change may close a port, and what the driver then does may close it once more.
    private const int MostOpeningsOfAPortForAChange = 2;
    private const int PingsOfASteadyNetwork = 15;

    private readonly SharedGuest _shared;
    private readonly Machine _machine;
    private readonly Expected _expected;

    private protected CardTests(SharedGuest shared, string kernel, Card card)
    {
        _shared = shared;
        _machine = new Machine(kernel, card);
        _expected = Expected.Of(_machine);
    }

    public static IEnumerable<TheoryDataRow<string>> EveryMode => Rows(Mode.All);

    public static IEnumerable<TheoryDataRow<string>> EveryFlag => Rows(Mode.All.Except([Mode.AutoKeepingTags]));

    [Theory(Explicit = true)]
    [MemberData(nameof(EveryMode))]
    public void Frames_leave_whole_by_the_right_port_and_are_counted(string modeName)
    {
        Mode mode = Mode.Named(modeName);
        Guest guest = _shared.Take(_machine);
        mode.Prepare(guest);
        using CardStar star = CardStar.Wire(guest);
        using var daemon = new GuestSwitch(guest, CardStar.Config, mode.Flags);
        daemon.WaitUntilUp();

        star.PassEveryKind(from: 0, to: 1);
        star.PassEveryKind(from: 0, to: 2);
        star.PassEveryKind(from: 2, to: 0);

        star.AssertCounted(daemon.Status);
        PortStatus[] ports = daemon.Status().Ports;
        Assert.All(ports, port => Assert.Equal(_expected.Backend(mode), port.Backend));
        if (mode == Mode.Offload)
            Assert.All(ports, _expected.AssertOffload);
    }

    [Theory(Explicit = true)]
    [MemberData(nameof(EveryMode))]
    public async Task An_edge_carries_full_size_pings_and_tcp(string modeName)
    {
        using CardNetwork network = CardNetwork.AsEdge(_shared.Take(_machine), Mode.Named(modeName));
        await AssertCarriesHosts(network);
    }

    [Fact(Explicit = true)]
    [Trait("mode", "offload")]
    public async Task An_offloaded_core_switch_carries_full_size_pings_and_tcp()
    {
        using CardNetwork network = CardNetwork.AsCore(_shared.Take(_machine), Mode.Offload);
        await AssertCarriesHosts(network);
        Assert.All(network.Switch.Status().Ports, _expected.AssertOffload);
    }

    [Theory(Explicit = true)]
    [MemberData(nameof(EveryFlag))]
    public void Ports_settle_after_their_link_mtu_or_channels_change(string modeName)
    {
        Mode mode = Mode.Named(modeName);
        Guest guest = _shared.Take(_machine);
        using CardNetwork network = mode == Mode.Offload ? CardNetwork.AsCore(guest, mode) : CardNetwork.AsEdge(guest, mode);
        Wait.Until(() => network.Hosts.Pings(CardNetwork.HostMtu));
        using ChildProcess traffic = network.Hosts.StartTraffic();

        AssertSettles(network, "the cables are pulled", () =>
        {
            OnEach(cable => guest.SetCarrier(cable.Card, up: false));
            try
            {
                WaitUntilDown(network.Switch);
            }
            finally
            {
                OnEach(cable => guest.SetCarrier(cable.Card, up: true));
            }
        });
        AssertSettles(network, "the links go down and up", () =>
        {
            OnEach(cable => guest.Run($"ip link set dev {cable.Interface} down"));
            WaitUntilDown(network.Switch);
            OnEach(cable => guest.Run($"ip link set dev {cable.Interface} up"));
        });

        // A driver may refuse a jumbo MTU while it has an XDP program.
        int raised = _expected.Backend(mode) == "xdp" ? RaisedMtu : JumboMtu;
        AssertSettles(network, "the MTU rises", () => network.SetHostMtu(raised), raised);
        AssertSettles(network, "the MTU falls", () => network.SetHostMtu(CardNetwork.HostMtu));
        foreach (int count in _expected.Channels)
        {
            AssertSettles(network, $"the channels become {count}", () =>
                OnEach(cable => guest.Run($"ethtool -L {cable.Interface} combined {count}")));
        }

        Assert.False(traffic.HasExited, traffic.Output);
        Assert.Equal(_expected.Backend(mode), network.Switch.Status().Ports[1].Backend);

        void OnEach(Action<Cable> change) => network.Cables.ToList().ForEach(change);
    }

    private static IEnumerable<TheoryDataRow<string>> Rows(IEnumerable<Mode> modes) =>
        modes.Select(mode => new TheoryDataRow<string>(mode.Name).WithTrait("mode", mode.Name));

    private static async Task AssertCarriesHosts(CardNetwork network)
    {
        Wait.Until(() => network.Hosts.Pings(CardNetwork.HostMtu, PingsOfASteadyNetwork));
        await network.Hosts.Transfer();

        // TCP would get through by retransmitting even if every merged frame were dropped.
        SwitchStatus status = network.Switch.Status();
        Assert.Equal((0, 0), (status.Drops("too_big"), status.Drops("bad_offload")));
    }

    private static void WaitUntilDown(GuestSwitch daemon) =>
        Wait.Until(() => daemon.Status().Ports.All(port => port.State == "down"));

    private static void AssertSettles(CardNetwork network, string what, Action change, int mtu = CardNetwork.HostMtu)
    {
        TestContext.Current.TestOutputHelper?.WriteLine($"{DateTime.Now:HH:mm:ss.f} Now {what}.");
        int before = network.Switch.Openings;
        Assert.True(before >= network.Cables.Count, "the log does not tell of openings in the words that are counted");
        change();
        Wait.Until(IsSteady, $"traffic flows and no port reopens, after {what}");
        Assert.InRange(network.Switch.Openings - before, 0, MostOpeningsOfAPortForAChange * network.Cables.Count);

        bool IsSteady()
        {
            int openings = network.Switch.Openings;
            return network.Hosts.Pings(mtu)
                && network.Hosts.Pings(mtu, PingsOfASteadyNetwork)
                && network.Switch.Status().Ports.All(port => port.State == "up")
                && network.Switch.Openings == openings;
        }
    }
}
