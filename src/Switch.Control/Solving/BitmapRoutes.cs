using System.Diagnostics;
using System.Numerics;
using Switch.Control.Graphs;
using Switch.Control.Paths;
using Switch.Control.Topologies;
using Switch.Dataplane.Configuration;
using Switch.Dataplane.Decision;
using Switch.Wire;

namespace Switch.Control.Solving;

/// <summary>A multicast or tree route, and the forks that it was solved for.</summary>
/// <param name="Ingress">For a tree with several ways in, the masks that flip each bit of the root's guard, lowest first.</param>
internal sealed record BitmapRoute(List<Fork> Forks, byte[] Route, byte[][] Ingress, int NominalLength);

/// <summary>Solves multicast and tree routes, and checks each through the switches' own decision.</summary>
internal static class BitmapRoutes
{
    /// <summary>One route for a tree in the order of <see cref="Fork.Tree"/>, or several that share out its receivers.</summary>
    public static List<BitmapRoute> SolveTree(KeyedNetwork network, List<Fork> tree, LabelKind kind, Effort effort)
    {
        // A part that fills every row has no solution now and then. Parts that leave some rows spare nearly always have one.
        for (int budget = network[tree[0].Switch].Bank.Rows; ; budget -= 8)
        {
            List<BitmapRoute> routes = [];
            List<List<Fork>> parts = Split(network, tree, kind, budget);
            while (routes.Count < parts.Count && Solve(network, parts[routes.Count], kind, effort) is { } route)
                routes.Add(route);
            if (routes.Count == parts.Count)
                return routes;
        }
    }

    /// <summary>The route for <paramref name="forks"/>, whose first is the root. Null if none is short enough.</summary>
    public static BitmapRoute? Solve(KeyedNetwork network, List<Fork> forks, LabelKind kind, Effort effort)
    {
        List<int> entrances = forks[0].In;
        SwitchModel root = network[forks[0].Switch];
        int variants =
            kind == LabelKind.Tree
                ? 32 - BitOperations.LeadingZeroCount((uint)entrances.Max(port => port ^ entrances[0]))
                : 0;
        RouteSolver solver = RouteSolver.Begin(root, variants);
        foreach (Fork fork in forks)
            Require(solver, network[fork.Switch], fork, kind);
        for (int bit = 0; bit < variants; bit++)
            solver.Flip(bit, root.Forwarder.PortBits - 1 - bit);
        if (solver.Solve(effort) is not { } solved)
            return null;

        var route = new BitmapRoute(forks, solved[0], solved[1..], solver.NominalLength);
        foreach (int entrance in entrances)
            Check(network, route, kind, entrance);
        return route;
    }

    /// <summary>The hosts that <paramref name="fork"/> sends to.</summary>
    public static IEnumerable<Attachment> Receivers(SwitchGraph graph, Fork fork) =>
        fork.Out.Select(id => graph.Ports[fork.Switch][id].Host).OfType<Attachment>();

    private static int GuardBits(SwitchModel model, LabelKind kind) =>
        kind == LabelKind.Tree ? model.Forwarder.PortBits : 0;

    // No copy goes back to the ingress port, so where there is only one its bit may be anything.
    private static bool Matters(Fork fork, int port) => fork.In is not [int only] || only != port;

    private static int Bits(SwitchModel model, Fork fork, LabelKind kind)
    {
        MulticastCodeEntry entry = model.Bitmap(fork.Out);
        return GuardBits(model, kind) + entry.Prefix.Length + entry.Ports.Count(port => Matters(fork, port));
    }

    private static void Require(RouteSolver solver, SwitchModel model, Fork fork, LabelKind kind)
    {
        int guard = GuardBits(model, kind);
        MulticastCodeEntry entry = model.Bitmap(fork.Out);
        solver.Require(model, 0, new Codeword((ulong)fork.In[0], guard), guard);
        solver.Require(model, guard, Codeword.Parse(entry.Prefix), entry.Prefix.Length);
        int last = guard + entry.Prefix.Length + entry.Ports.Count - 1;
        for (int i = 0; i < entry.Ports.Count; i++)
        {
            if (Matters(fork, entry.Ports[i]))
                solver.Require(model, last - i, fork.Out.Contains(entry.Ports[i]));
        }
    }

    // Takes switches with receivers in depth-first order, each with the way to it, until a part is full.
    private static List<List<Fork>> Split(KeyedNetwork network, List<Fork> tree, LabelKind kind, int budget)
    {
        SwitchGraph graph = network.Graph;
        int root = tree[0].Switch;
        // A switch that a part only passes through may have a shorter bitmap, of its trunks alone.
        Dictionary<int, (int Ingress, int Serving, int Passing)> costs = tree.ToDictionary(
            fork => fork.Switch,
            fork =>
                (
                    fork.In[0],
                    Bits(network[fork.Switch], fork, kind),
                    Bits(
                        network[fork.Switch],
                        fork with
                        {
                            Out = [.. fork.Out.Intersect(graph.Trunks[fork.Switch])],
                        },
                        kind
                    )
                )
        );
        List<List<Attachment>> parts =
        [
            [],
        ];
        HashSet<int> paid = [];
        int used = 0;
        foreach (Fork fork in tree.Where(fork => Receivers(graph, fork).Any()))
        {
            used += Pay(fork.Switch);
            if (used > budget && parts[^1].Count > 0)
            {
                parts.Add([]);
                paid.Clear();
                used = Pay(fork.Switch);
            }

            if (used > budget)
                throw RouteLimit.Exceeded(network, root, fork.Switch);
            parts[^1].AddRange(Receivers(graph, fork));
        }

        return
        [
            .. parts
                .Where(part => part.Count > 0)
                .Select(part => Fork.Tree(graph, root, tree[0].In, node => costs[node].Ingress, part)),
        ];

        int Pay(int served)
        {
            int bits = 0;
            for (
                int node = served;
                paid.Add(node);
                node = node == root ? root : graph.Ports[node][costs[node].Ingress].Far
            )
            {
                bits += node == served ? costs[node].Serving : costs[node].Passing;
            }
            return bits;
        }
    }

    private static void Check(KeyedNetwork network, BitmapRoute solved, LabelKind kind, int entrance)
    {
        Fork root = solved.Forks[0];
        byte[] route = solved
            .Ingress.Where((_, bit) => (((entrance ^ root.In[0]) >> bit) & 1) != 0)
            .Aggregate(solved.Route, UnicastRoutes.Xor);
        XsrHeader header = XsrHeader.Write(
            stackalloc byte[XsrHeader.MaxLength],
            kind,
            network.Epoch,
            NextProtocol.None,
            byte.MaxValue,
            route
        );
        Span<int> egress = stackalloc int[TopologyLimits.Ports];
        Span<bool> wanted = stackalloc bool[TopologyLimits.Ports];
        foreach (Fork fork in solved.Forks)
        {
            Forwarder forwarder = network[fork.Switch].Forwarder;
            wanted.Clear();
            foreach (int port in fork.Out)
                wanted[port] = true;
            foreach (int ingress in ReferenceEquals(fork, root) ? [entrance] : fork.In)
            {
                int count = forwarder.Decide(header, ingress, egress).Count;
                bool exact = count == fork.Out.Count - (wanted[ingress] ? 1 : 0);
                foreach (int port in egress[..count])
                    exact &= wanted[port];
                if (!exact)
                    throw new UnreachableException($"A solved route goes astray at {forwarder.Config.Name}.");
            }
        }
    }
}
