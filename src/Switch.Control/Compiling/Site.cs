using Switch.Control.Graphs;

namespace Switch.Control.Compiling;

/// <summary>A switch with access ports. All its peers' files share these arrays.</summary>
/// <param name="Number">Its rank among such switches, in the topology's order.</param>
internal sealed record Site(int Number, int Switch, Attachment[] Hosts)
{
    public int[] Ports { get; } = [.. Hosts.Select(host => host.Port)];

    public string[] HostNames { get; } = [.. Hosts.Select(host => host.Host)];

    public static Site[] All(SwitchGraph graph) =>
        [
            .. graph
                .Ports.Select(ports =>
                    ports.Select(port => port.Host).OfType<Attachment>().Where(host => !host.Native).ToArray()
                )
                .Where(hosts => hosts.Length > 0)
                .Select((hosts, number) => new Site(number, hosts[0].Switch, hosts)),
        ];
}
