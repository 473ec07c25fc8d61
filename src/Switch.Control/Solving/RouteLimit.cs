using Switch.Dataplane.Input;

namespace Switch.Control.Solving;

/// <summary>The error for a path that no route is long enough for.</summary>
internal static class RouteLimit
{
    public static InvalidInputException Exceeded(KeyedNetwork network, int from, int to)
    {
        string remedy =
            network.Topology.Rows is not null ? "; raise \"rows\""
            : network.Topology.Optimize != true ? "; --optimize may shorten it"
            : "";
        return new InvalidInputException(
            $"the path from {ErrorList.Quote(network.Graph.Switches[from])} to {ErrorList.Quote(network.Graph.Switches[to])} "
                + $"does not fit in a route of {network[from].Bank.MaxRouteLength} bytes{remedy}"
        );
    }
}
