using System.Diagnostics;
using Switch.Control.Paths;
using Switch.Dataplane.Decision;
using Switch.Wire;

namespace Switch.Control.Solving;

/// <summary>
/// The routes along one path: that from the i-th near port to the j-th far one is <c>From[i] XOR To[j]</c>.
/// </summary>
internal sealed record PathRoutes(byte[][] From, byte[][] To, int NominalLength);

/// <summary>Solves unicast routes, and checks each in both directions through the switches' own decision.</summary>
internal static class UnicastRoutes
{
    /// <summary>The route along a walk whose ends are closed.</summary>
    public static byte[] Solve(KeyedNetwork network, Hop[] walk, out int nominalLength)
    {
        RouteSolver solver = RouteSolver.Begin(network[walk[0].Switch]);
        RequireTurns(network, solver, walk);
        nominalLength = solver.NominalLength;
        byte[][]? solved = solver.Solve(Effort.Shortest);
        if (solved is null)
            throw RouteLimit.Exceeded(network, walk[0].Switch, walk[^1].Switch);

        byte[] route = solved[0];
        Check(network, walk, route);
        return route;
    }

    /// <summary>
    /// The routes along a path of two or more switches, for all the given ports at its ends.
    /// Null if the path is too long for a route.
    /// </summary>
    public static PathRoutes? SolveAll(KeyedNetwork network, Hop[] path, int[] near, int[] far)
    {
        RouteSolver solver = RouteSolver.Begin(network[path[0].Switch], near.Length + far.Length - 2);
        RequireEnd(solver, network[path[0].Switch], path[0].Out, near, firstVariant: 0);
        RequireEnd(solver, network[path[^1].Switch], path[^1].In, far, firstVariant: near.Length - 1);
        RequireTurns(network, solver, path.AsSpan(1..^1));
        if (solver.Solve(Effort.Nominal) is not { } solved)
            return null;

        byte[][] from = [new byte[solved[0].Length], .. solved.AsSpan(1, near.Length - 1)];
        byte[][] to = [solved[0], .. solved.Skip(near.Length).Select(mask => Xor(mask, solved[0]))];
        for (int i = 1; i < near.Length; i++)
            Check(network, Hop.Close(path, near[i], far[0]), Xor(from[i], to[0]));
        for (int j = 0; j < far.Length; j++)
            Check(network, Hop.Close(path, near[0], far[j]), to[j]);
        return new PathRoutes(from, to, solver.NominalLength);
    }

    public static byte[] Xor(byte[] a, byte[] b)
    {
        byte[] sum = new byte[a.Length];
        for (int i = 0; i < sum.Length; i++)
            sum[i] = (byte)(a[i] ^ b[i]);
        return sum;
    }

    private static void RequireTurns(KeyedNetwork network, RouteSolver solver, ReadOnlySpan<Hop> hops)
    {
        foreach (Hop hop in hops)
        {
            SwitchModel model = network[hop.Switch];
            Codeword word = model.Turn(hop.In, hop.Out);
            solver.Require(model, 0, word, word.Length);
        }
    }

    // The ports' codewords are padded to one length, so that they differ only in their right-hand sides.
    private static void RequireEnd(RouteSolver solver, SwitchModel model, int trunk, int[] ports, int firstVariant)
    {
        int start = solver.Count;
        int length = 0;
        foreach (int port in ports)
            length = Math.Max(length, model.Turn(port, trunk).Length);
        Codeword first = model.Turn(ports[0], trunk);
        solver.Require(model, 0, first, length);
        for (int i = 1; i < ports.Length; i++)
        {
            Codeword word = model.Turn(ports[i], trunk);
            for (int bit = 0; bit < length; bit++)
            {
                if (word[bit] != first[bit])
                    solver.Flip(firstVariant + i - 1, start + bit);
            }
        }
    }

    private static void Check(KeyedNetwork network, Hop[] walk, byte[] route)
    {
        Span<byte> bytes = stackalloc byte[XsrHeader.FixedLength + route.Length];
        XsrHeader header = XsrHeader.Write(bytes, LabelKind.Unicast, network.Epoch, NextProtocol.None, hops: 0, route);
        Span<int> egress = stackalloc int[1];
        foreach (Hop hop in walk)
        {
            Forwarder forwarder = network[hop.Switch].Forwarder;
            Verdict there = forwarder.Decide(header, hop.In, egress);
            bool leadsThere = there.Count == 1 && egress[0] == hop.Out;
            Verdict back = forwarder.Decide(header, hop.Out, egress);
            bool leadsBack = back.Count == 1 && egress[0] == hop.In;
            if (!leadsThere || !leadsBack)
                throw new UnreachableException($"A solved route goes astray at {forwarder.Config.Name}.");
        }
    }
}
