using Switch.Dataplane.Input;

namespace Switch.Control.Topologies;

/// <summary>
/// Makes the usual topologies. Each method throws <see cref="InvalidInputException"/> for a size that is impossible or
/// over a limit.
/// </summary>
public static class TopologyGenerator
{
    /// <summary>
    /// The paper's two-tier Clos: every leaf is linked to every spine, and has a host on each of its other ports.
    /// </summary>
    public static Topology Clos(int spines, int leaves, int ports)
    {
        var errors = new ErrorList("clos");
        errors.RequireRange("spines", spines, 1, TopologyLimits.Ports - 1);
        errors.RequireRange("leaves", leaves, 1, TopologyLimits.Ports);
        errors.RequireRange("ports", ports, 2, TopologyLimits.Ports);
        if (ports <= spines)
            errors.Add("ports", $"a leaf needs more than {spines}: one for each spine, and some for hosts");
        errors.ThrowIfAny();
        TopologyLimits.RequireSize(spines + leaves, leaves * (ports - spines), leaves * ports, errors);

        var builder = new TopologyBuilder("clos");
        int[] upper = AddSwitches(builder, "spine", earlier: 0, spines);
        int[] lower = AddSwitches(builder, "leaf", earlier: 0, leaves);
        LinkTiers(builder, lower, upper, hosts: ports - spines);
        return builder.Build();
    }

    /// <summary>A three-tier fat tree of switches with <paramref name="k"/> ports: k pods, and k³/4 hosts.</summary>
    public static Topology FatTree(int k)
    {
        var errors = new ErrorList("fat-tree");
        errors.RequireRange("k", k, 2, TopologyLimits.Ports);
        if (k % 2 != 0)
            errors.Add("k", $"{k} is odd, but half of a switch's ports lead up and half down");
        errors.ThrowIfAny();
        int half = k / 2;
        long hosts = (long)k * half * half;
        TopologyLimits.RequireSize(switches: 5L * half * half, hosts, links: 3 * hosts, errors);

        var builder = new TopologyBuilder("fat-tree");
        int[] cores = AddSwitches(builder, "core", 0, half * half);
        for (int pod = 0; pod < k; pod++)
        {
            int[] upper = AddSwitches(builder, "agg", pod * half, half);
            int[] lower = AddSwitches(builder, "edge", pod * half, half);
            LinkTiers(builder, lower, upper, hosts: half);
            for (int core = 0; core < cores.Length; core++)
                builder.Link(upper[core / half], cores[core]);
        }

        return builder.Build();
    }

    /// <summary>Switches in a circle, with <paramref name="hosts"/> hosts on each.</summary>
    public static Topology Ring(int switches, int hosts = 1) => Chain("ring", switches, hosts, closed: true);

    /// <summary>Switches in a row, with <paramref name="hosts"/> hosts on each.</summary>
    public static Topology Linear(int switches, int hosts = 1) => Chain("linear", switches, hosts, closed: false);

    private static Topology Chain(string source, int switches, int hosts, bool closed)
    {
        var errors = new ErrorList(source);
        int fewestSwitches = closed ? 2 : 1;
        int fewestHosts = switches == 1 ? 1 : 0;
        errors.RequireRange("switches", switches, fewestSwitches, TopologyLimits.Switches);
        errors.RequireRange("hosts", hosts, fewestHosts, TopologyLimits.Ports - 2);
        errors.ThrowIfAny();
        TopologyLimits.RequireSize(switches, switches * hosts, switches * (hosts + 1), errors);

        var builder = new TopologyBuilder(source);
        int[] nodes = AddSwitches(builder, "s", 0, switches);
        LinkTiers(builder, nodes, upper: [], hosts);
        int trunks = closed ? switches : switches - 1;
        for (int i = 0; i < trunks; i++)
            builder.Link(nodes[i], nodes[(i + 1) % switches]);
        return builder.Build();
    }

    private static int[] AddSwitches(TopologyBuilder builder, string prefix, int earlier, int count) =>
        [.. Enumerable.Range(earlier + 1, count).Select(number => builder.AddSwitch($"{prefix}{number}"))];

    private static void LinkTiers(TopologyBuilder builder, int[] lower, int[] upper, int hosts)
    {
        foreach (int node in lower)
        {
            for (int i = 0; i < hosts; i++)
                builder.AddHost(node);
            foreach (int above in upper)
                builder.Link(node, above);
        }
    }
}
