using System.Diagnostics;
using Switch.Ports.Packet;
using Switch.Wire;

namespace Switch.Host.Demo;

/// <summary>The paper's network as daemons on veth pairs, with a tap at every end of every link.</summary>
internal sealed class LivePaperNetwork
{
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(5);

    private readonly PaperNetwork _network;
    private readonly Dictionary<LinkEnd, Tap> _taps = [];

    public LivePaperNetwork(PaperNetwork network, Testbed testbed)
    {
        _network = network;
        foreach ((LinkEnd near, LinkEnd far) in network.Links)
            Node.Connect(testbed[near.Node], network.InterfaceOf(near), testbed[far.Node], network.InterfaceOf(far));
        foreach (LinkEnd end in network.Opposite.Keys)
            _taps[end] = testbed[end.Node].Listen(network.InterfaceOf(end));

        // A tap would see nothing that XDP takes.
        testbed.StartSwitches(network.Switches, "--backend", "packet");
    }

    /// <summary>
    /// Sends a frame from a host, and returns what the taps saw. The model only says how long to wait.
    /// </summary>
    public List<Sighting> Send(string host, byte[] frame)
    {
        int expected = _network.Simulate(host, frame).Count;
        List<Sighting> seen = [];
        _taps[LinkEnd.OfHost(host)].Send(frame);
        long start = Stopwatch.GetTimestamp();
        while (seen.Count < expected)
        {
            TimeSpan left = Patience - Stopwatch.GetElapsedTime(start);
            if (!Tap.WaitAny(_taps.Values, left))
                break;
            foreach ((LinkEnd end, Tap tap) in _taps)
            {
                byte[]? arrived = tap.TryReceive();
                if (arrived is not null && HasHeaderOf(frame, arrived))
                    seen.Add(new Sighting(end, arrived));
            }
        }

        return seen;
    }

    private static bool HasHeaderOf(byte[] sent, byte[] arrived) =>
        arrived.AsSpan().StartsWith(sent.AsSpan(0, Ethernet.HeaderLength));
}
