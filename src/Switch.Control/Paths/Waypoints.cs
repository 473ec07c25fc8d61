using Switch.Control.Graphs;
using Switch.Control.Topologies;
using Switch.Dataplane.Input;

namespace Switch.Control.Paths;

/// <summary>Walks through given switches, in order.</summary>
internal static class Waypoints
{
    /// <summary>
    /// A walk between two hosts that one unicast label can express: the shortest if it can, or else one whose
    /// legs keep off each other's switches.
    /// </summary>
    public static Hop[] Walk(
        SwitchGraph graph,
        Attachment from,
        Attachment to,
        IReadOnlyList<string> via,
        bool[]? avoided
    )
    {
        int[] stops = [from.Switch, .. Resolve(graph, via), to.Switch];
        Hop[] shortest = Join(graph, stops, avoided, apart: false)
            ?? throw new InvalidInputException(
                $"there is no path from {ErrorList.Quote(from.Host)} to {ErrorList.Quote(to.Host)} through those switches"
            );
        if (Obstacle(graph, Hop.Close(shortest, from.Port, to.Port)) is not { } obstacle)
            return shortest;
        return
            Join(graph, stops, avoided, apart: true) is { } detour
            && Obstacle(graph, Hop.Close(detour, from.Port, to.Port)) is null
            ? detour
            : throw new InvalidInputException($"one label cannot express this walk: {obstacle}");
    }

    /// <summary>A path from a switch through the waypoints that passes no switch twice, as the trunk of a tree must.</summary>
    public static Hop[] Trunk(SwitchGraph graph, int root, IReadOnlyList<string> via, bool[]? avoided) =>
        Join(graph, [root, .. Resolve(graph, via)], avoided, apart: true) is { } trunk
        && trunk.DistinctBy(hop => hop.Switch).Count() == trunk.Length
            ? trunk
            : throw new InvalidInputException(
                "one label cannot express this walk: no path was found that passes the waypoints in order, and each switch once"
            );

    /// <summary>A copy of <paramref name="avoided"/> that also bars every link of <paramref name="switches"/>.</summary>
    public static bool[] Without(SwitchGraph graph, bool[]? avoided, IEnumerable<int> switches)
    {
        bool[] barred = avoided is null ? new bool[graph.LinkCount] : [.. avoided];
        foreach (GraphPort port in switches.SelectMany(node => graph.Ports[node]))
            barred[port.Link] = true;
        return barred;
    }

    private static IEnumerable<int> Resolve(SwitchGraph graph, IReadOnlyList<string> via) =>
        via.Count <= TopologyLimits.Waypoints
            ? via.Select(graph.Switch)
            : throw new InvalidInputException(
                $"{via.Count} waypoints are more than the limit of {TopologyLimits.Waypoints}"
            );

    private static Hop[]? Join(SwitchGraph graph, int[] stops, bool[]? avoided, bool apart)
    {
        List<Hop> walk = [new Hop(stops[0], Hop.Open, Hop.Open)];
        for (int i = 1; i < stops.Length; i++)
        {
            bool[]? barred = apart
                ? Without(graph, avoided, walk.Select(hop => hop.Switch).Concat(stops).Except([stops[i - 1], stops[i]]))
                : avoided;
            var paths = new ShortestPaths(graph, stops[i - 1], barred);
            if (!paths.Reaches(stops[i]))
                return null;
            Hop[] leg = paths.First(stops[i]);
            walk[^1] = walk[^1] with { Out = leg[0].Out };
            walk.AddRange(leg.AsSpan(1));
        }

        return [.. walk];
    }

    // A switch computes the same interface label each time it sees a frame, so every visit has the same in XOR out.
    private static string? Obstacle(SwitchGraph graph, Hop[] walk)
    {
        var turns = new Dictionary<int, int>();
        foreach (Hop hop in walk)
        {
            if (hop.In == hop.Out)
                return $"it leaves {ErrorList.Quote(graph.Switches[hop.Switch])} by the link that it came in on";
            if (!turns.TryAdd(hop.Switch, hop.In ^ hop.Out) && turns[hop.Switch] != (hop.In ^ hop.Out))
                return $"it passes {ErrorList.Quote(graph.Switches[hop.Switch])} twice, with different turns";
        }

        return null;
    }
}
