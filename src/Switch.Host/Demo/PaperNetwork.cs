using Switch.Dataplane.Configuration;
using Switch.Dataplane.Forwarding;

namespace Switch.Host.Demo;

/// <summary>One end of a link: a port of a switch, or a host, whose one port is 0.</summary>
internal readonly record struct LinkEnd(string Node, int Port)
{
    public static LinkEnd OfHost(string name) => new(name, Port: 0);
}

/// <summary>A frame, seen as it arrived at one end of a link.</summary>
internal sealed record Sighting(LinkEnd At, byte[] Frame);

/// <summary>
/// The paper's three switches, wired by their ports' <c>peer</c> names, with a host on each free port.
/// </summary>
internal sealed class PaperNetwork
{
    private static readonly string[] Resources = ["r17.json", "r11.json", "r29.json"];

    public PaperNetwork()
    {
        Switches = [.. Resources.Select(ReadResource)];
        foreach (SwitchConfig config in Switches)
        {
            foreach (PortConfig port in config.Ports)
            {
                var near = new LinkEnd(config.Name, port.Id);
                LinkEnd far = EndAt(port.Peer!, facing: config.Name);
                Opposite[near] = far;
                Opposite[far] = near;
            }
        }
    }

    public SwitchConfig[] Switches { get; }

    public Dictionary<LinkEnd, LinkEnd> Opposite { get; } = [];

    /// <summary>Each link once, where <see cref="Opposite"/> has it from both ends.</summary>
    public IEnumerable<KeyValuePair<LinkEnd, LinkEnd>> Links =>
        Opposite.Where(link => string.CompareOrdinal(link.Key.Node, link.Value.Node) < 0);

    /// <summary>Null for a host.</summary>
    public SwitchConfig? Switch(string name) => Switches.FirstOrDefault(config => config.Name == name);

    public string InterfaceOf(LinkEnd end) =>
        Switch(end.Node)?.Ports.Single(port => port.Id == end.Port).Interface ?? "eth0";

    /// <summary>Sends a frame from a host through switches in memory.</summary>
    public List<Sighting> Simulate(string host, byte[] frame)
    {
        List<Sighting> seen = [new(Opposite[LinkEnd.OfHost(host)], frame)];

        // The list grows as the switches send.
        for (int i = 0; i < seen.Count; i++)
            Forward(seen[i], seen);
        return seen;
    }

    private static SwitchConfig ReadResource(string name)
    {
        using var content = new MemoryStream();
        typeof(PaperNetwork).Assembly.GetManifestResourceStream(name)!.CopyTo(content);
        return SwitchFile.Parse(content.ToArray(), name);
    }

    private LinkEnd EndAt(string node, string facing)
    {
        SwitchConfig? config = Switch(node);
        if (config is null)
            return LinkEnd.OfHost(node);
        return new LinkEnd(node, config.Ports.Single(port => port.Peer == facing).Id);
    }

    private void Forward(Sighting arrival, List<Sighting> seen)
    {
        SwitchConfig? config = Switch(arrival.At.Node);
        if (config is null)
            return;
        var target = new MemorySwitch(config, (port, copy) =>
        {
            LinkEnd far = Opposite[new LinkEnd(config.Name, port)];
            seen.Add(new Sighting(far, copy.ToArray()));
        });
        target.Receive(arrival.At.Port, arrival.Frame);
    }
}
