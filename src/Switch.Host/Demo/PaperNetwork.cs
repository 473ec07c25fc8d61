using Switch.Dataplane.Configuration;
using Switch.Dataplane.Forwarding;

namespace Switch.Host.Demo;

/// <summary>One end of a link: a port of a switch, or a host, whose one port is 0.</summary>
internal readonly record struct LinkEnd(string Node, int Port);

/// <summary>A frame, seen as it arrived at one end of a link.</summary>
internal sealed record Sighting(LinkEnd At, byte[] Frame);

/// <summary>The paper's three switches, wired by their ports' <c>peer</c> names, with a host on each free port.</summary>
internal sealed class PaperNetwork
{
    private static readonly string[] Files = ["r17.json", "r11.json", "r29.json"];

    public PaperNetwork()
    {
        Switches =
        [
            .. Files.Select(name =>
            {
                using var content = new MemoryStream();
                typeof(PaperNetwork).Assembly.GetManifestResourceStream(name)!.CopyTo(content);
                return SwitchFile.Parse(content.ToArray(), name);
            }),
        ];
        foreach (SwitchConfig config in Switches)
        {
            foreach (PortConfig port in config.Ports)
            {
                var near = new LinkEnd(config.Name, port.Id);
                var far = new LinkEnd(
                    port.Peer!,
                    Switch(port.Peer!)?.Ports.Single(back => back.Peer == config.Name).Id ?? 0
                );
                (Opposite[near], Opposite[far]) = (far, near);
            }
        }
    }

    public SwitchConfig[] Switches { get; }

    public Dictionary<LinkEnd, LinkEnd> Opposite { get; } = [];

    /// <summary>Null for a host.</summary>
    public SwitchConfig? Switch(string name) => Switches.FirstOrDefault(config => config.Name == name);

    public string InterfaceOf(LinkEnd end) =>
        Switch(end.Node)?.Ports.Single(port => port.Id == end.Port).Interface ?? "eth0";

    /// <summary>Sends a frame from a host through switches in memory.</summary>
    public List<Sighting> Simulate(string host, byte[] frame)
    {
        List<Sighting> seen = [new(Opposite[new LinkEnd(host, 0)], frame)];
        for (int i = 0; i < seen.Count; i++)
        {
            if (Switch(seen[i].At.Node) is { } config)
            {
                new MemorySwitch(config, (port, copy) =>
                    seen.Add(new(Opposite[new LinkEnd(config.Name, port)], copy.ToArray()))
                ).Receive(seen[i].At.Port, seen[i].Frame);
            }
        }

        return seen;
    }
}
