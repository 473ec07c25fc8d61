using System.Diagnostics;
using Switch.Ports.Packet;
using Switch.Wire;

namespace Switch.Host.Demo;

/// <summary>The paper's network as daemons on veth pairs, with a tap at every end of every link.</summary>
internal sealed class LivePaperNetwork
{
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(5);

    private readonly PaperNetwork _network;
    private readonly Dictionary<LinkEnd, Tap> _taps;

    public LivePaperNetwork(PaperNetwork network, Testbed testbed)
    {
        _network = network;
        foreach (
            (LinkEnd near, LinkEnd far) in network.Opposite.Where(link =>
                string.CompareOrdinal(link.Key.Node, link.Value.Node) < 0
            )
        )
        {
            Node.Connect(testbed[near.Node], network.InterfaceOf(near), testbed[far.Node], network.InterfaceOf(far));
        }
        _taps = network.Opposite.Keys.ToDictionary(
            end => end,
            end => testbed[end.Node].Listen(network.InterfaceOf(end))
        );

        // A tap would see nothing that XDP takes.
        testbed.StartSwitches(network.Switches, "--backend", "packet");
    }

    /// <summary>Sends a frame from a host, and returns what the taps saw. The model only says how long to wait.</summary>
    public List<Sighting> Send(string host, byte[] frame)
    {
        int expected = _network.Simulate(host, frame).Count;
        List<Sighting> seen = [];
        _taps[new LinkEnd(host, 0)].Send(frame);
        for (
            long start = Stopwatch.GetTimestamp();
            seen.Count < expected && Tap.WaitAny(_taps.Values, Patience - Stopwatch.GetElapsedTime(start));

        )
        {
            foreach ((LinkEnd end, Tap tap) in _taps)
            {
                if (
                    tap.TryReceive() is { } arrived
                    && arrived.AsSpan().StartsWith(frame.AsSpan(0, Ethernet.HeaderLength))
                )
                {
                    seen.Add(new Sighting(end, arrived));
                }
            }
        }

        return seen;
    }
}
