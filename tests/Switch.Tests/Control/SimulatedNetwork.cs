using Switch.Control;
using Switch.Control.Topologies;
using Switch.Dataplane.Configuration;
using Switch.Dataplane.Decision;
using Switch.Wire;

namespace Switch.Tests.Control;

/// <summary>What became of a frame.</summary>
/// <param name="Hosts">One entry for each copy delivered, sorted.</param>
/// <param name="Links">The index of each link between switches that a copy crossed.</param>
/// <param name="Forwarded">Each switch and ingress port that sent the frame on.</param>
internal sealed record Journey(string[] Hosts, List<int> Links, List<(string Switch, int In)> Forwarded);

/// <summary>
/// Switches made from written and re-read files, and cabled from the topology's links with no help from the controller.
/// </summary>
internal sealed class SimulatedNetwork
{
    private readonly Dictionary<string, Forwarder> _switches;
    private readonly Dictionary<(string Node, int Port), (string Node, int Port, int Link)> _cables = [];

    public SimulatedNetwork(Topology topology)
        : this(
            topology,
            new Controller(topology).Compile().Switches.Select(compiled => SwitchFile.Serialize(compiled.Config))
        ) { }

    public SimulatedNetwork(Topology topology, IEnumerable<byte[]> files)
    {
        _switches = files
            .Select(file => new Forwarder(SwitchFile.Parse(file, "switch")))
            .ToDictionary(forwarder => forwarder.Config.Name);
        var degrees = new Dictionary<string, int>();
        foreach ((int index, TopologyLink link) in topology.Links.Index())
        {
            (string Node, int Port) a = Plug(link.A);
            (string Node, int Port) b = Plug(link.B);
            _cables[a] = (b.Node, b.Port, index);
            _cables[b] = (a.Node, a.Port, index);
        }

        (string, int) Plug(string endpoint)
        {
            string node = endpoint.Split(':')[0];
            int port = degrees.GetValueOrDefault(node);
            degrees[node] = port + 1;
            return (node, port);
        }
    }

    public IEnumerable<SwitchConfig> Configs => _switches.Values.Select(forwarder => forwarder.Config);

    public static byte[] Header(LabelKind kind, int epoch, byte[] route) =>
        XsrHeader.Write(new byte[XsrHeader.MaxLength], kind, epoch, NextProtocol.Ethernet, 0, route).Bytes.ToArray();

    public string HostOn(string name, int port) => _cables[(name, port)].Node;

    public Journey Send(string host, ReadOnlyMemory<byte> header)
    {
        List<string> hosts = [];
        List<int> links = [];
        List<(string, int)> forwarded = [];
        int[] ports = new int[1024];
        var pending = new Queue<((string Node, int Port) From, byte[] Header)>([((host, 0), header.ToArray())]);
        while (pending.TryDequeue(out ((string Node, int Port) From, byte[] Header) copy))
        {
            Assert.True(forwarded.Count < 10_000, "the frame loops");
            (string node, int ingress, int link) = _cables[copy.From];
            if (!_switches.TryGetValue(node, out Forwarder? forwarder))
            {
                hosts.Add(node);
                continue;
            }

            if (_switches.ContainsKey(copy.From.Node))
                links.Add(link);
            Assert.True(XsrHeader.TryRead(copy.Header, out XsrHeader parsed));
            int count = forwarder.Decide(parsed, ingress, ports).Count;
            if (count > 0)
                forwarded.Add((node, ingress));
            byte[] next = [.. copy.Header];
            next[2] = (byte)Math.Max(0, next[2] - 1);
            foreach (int port in ports[..count])
                pending.Enqueue(((node, port), next));
        }

        return new Journey([.. hosts.Order()], links, forwarded);
    }
}
