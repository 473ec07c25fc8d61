using Switch.LiveTests.Cards.Guests;

namespace Switch.LiveTests.Cards;

/// <summary>
/// Changes the guest's cards while traffic runs. After each change it demands that full-size pings cross again,
/// and that the ports have stopped reopening.
/// </summary>
internal sealed class LinkChanges : IDisposable
{
    // A change may close a port, and what the driver then does may close it once more.
    private const int MostOpeningsOfAPort = 2;

    private readonly Guest _guest;
    private readonly CardNetwork _network;
    private readonly ChildProcess _traffic;
    private int _hostMtu = CardNetwork.HostMtu;
    private int _openings;

    public LinkChanges(Guest guest, CardNetwork network)
    {
        (_guest, _network) = (guest, network);
        AssertSettlesAfter("the start");
        Assert.True(_openings >= network.Cables.Count, "the log does not tell of openings in the words that count");
        _traffic = network.Hosts.StartTraffic();
    }

    public void PullCablesAndPutThemBack() => Make("a pulled cable", () =>
        {
            OnEachCard(cable => _guest.SetCarrier(cable.Card, up: false));
            try
            {
                Poll.Until(() => EveryPortIs("down"));
            }
            finally
            {
                // The guest's next test needs them, however this one ends.
                OnEachCard(cable => _guest.SetCarrier(cable.Card, up: true));
            }
        });

    public void TakeLinksDownAndUp() => Make("down and up", () =>
        {
            OnEachCard(cable => _guest.Run($"ip link set dev {cable.Interface} down"));
            Poll.Until(() => EveryPortIs("down"));
            OnEachCard(cable => _guest.Run($"ip link set dev {cable.Interface} up"));
        });

    public void SetHostMtu(int mtu)
    {
        _hostMtu = mtu;
        Make($"MTU {mtu}", () => _network.SetHostMtu(mtu));
    }

    /// <summary>virtio-net refuses while it has an XDP program. Then the attempt must do no harm.</summary>
    public void SetChannels(int count) => Make($"{count} channels", () => OnEachCard(cable =>
            {
                bool hasProgram = _network.Switch.Status().Ports[cable.Card].Backend == "xdp";
                (int exit, string output) = _guest.Try($"ethtool -L {cable.Interface} combined {count}");
                Assert.True(exit == 0 || hasProgram, $"{cable.Interface} refused {count} channels: {output}");
            }));

    public void Dispose() => _traffic.Dispose();

    private void Make(string what, Action change)
    {
        TestContext.Current.TestOutputHelper?.WriteLine($"{DateTime.UtcNow:HH:mm:ss.f} Next change: {what}");
        change();
        AssertSettlesAfter(what);
        Assert.False(_traffic.HasExited, $"the traffic has stopped:\n{_traffic.Output}");
    }

    private void AssertSettlesAfter(string what)
    {
        int before = _openings;
        Poll.Until(IsSteady, $"traffic flows and no port reopens, after {what}");
        int added = _openings - before;
        Assert.True(added <= MostOpeningsOfAPort * _network.Cables.Count, $"{added} openings after {what}");
    }

    private bool IsSteady()
    {
        _openings = _network.Switch.Openings;
        return _network.Hosts.PingsSteadily(_hostMtu) && EveryPortIs("up") && _network.Switch.Openings == _openings;
    }

    private bool EveryPortIs(string state) => _network.Switch.Status().Ports.All(port => port.State == state);

    private void OnEachCard(Action<Cable> change)
    {
        foreach (Cable cable in _network.Cables)
            change(cable);
    }
}
