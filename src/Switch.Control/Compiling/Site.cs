using Switch.Control.Graphs;

namespace Switch.Control.Compiling;

/// <summary>A switch with access ports. All its peers' files share these arrays.</summary>
/// <param name="Number">Its rank among such switches, in the topology's order.</param>
internal sealed record Site(int Number, int Switch, Attachment[] Hosts)
{
    public int[] Ports { get; } = [.. Hosts.Select(host => host.Port)];

    public string[] HostNames { get; } = [.. Hosts.Select(host => host.Host)];

    public static Site[] All(SwitchGraph graph)
    {
        List<Site> sites = [];
        foreach ((int node, GraphPort[] ports) in graph.Ports.Index())
        {
            IEnumerable<Attachment> attached = ports.Select(port => port.Host).OfType<Attachment>();
            Attachment[] hosts = [.. attached.Where(host => !host.Native)];
            if (hosts.Length > 0)
                sites.Add(new Site(sites.Count, node, hosts));
        }

        return [.. sites];
    }
}
