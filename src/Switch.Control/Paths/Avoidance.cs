using Switch.Control.Graphs;
using Switch.Dataplane.Input;

namespace Switch.Control.Paths;

/// <summary>Reads what a path must keep off: <c>switch</c>, <c>switch:interface</c> or <c>switch/switch</c>.</summary>
internal static class Avoidance
{
    /// <summary>By link index, whether a link is to be avoided.</summary>
    public static bool[] Links(SwitchGraph graph, IEnumerable<string> names)
    {
        bool[] avoided = new bool[graph.LinkCount];
        foreach (GraphPort port in names.SelectMany(name => Ports(graph, name)))
            avoided[port.Link] = true;
        return avoided;
    }

    private static GraphPort[] Ports(SwitchGraph graph, string name)
    {
        int cut = name.Contains('/') ? name.IndexOf('/') : name.LastIndexOf(':');
        if (cut < 0 || graph.FindSwitch(name) is not null)
            return graph.Ports[graph.Switch(name)];

        (string near, string rest) = (name[..cut], name[(cut + 1)..]);
        GraphPort[] ports = graph.Ports[graph.Switch(near)];
        if (name[cut] == ':')
        {
            return ports.Where(port => port.Interface == rest).ToArray() is [_] named
                ? named
                : throw new InvalidInputException(
                    $"{ErrorList.Quote(near)} has no interface {ErrorList.Quote(rest)}{Spelling.Suggest(rest, ports.Select(port => port.Interface))}"
                );
        }

        int far = graph.Switch(rest);
        return ports.Where(port => port.Far == far).ToArray() is [_, ..] links
            ? links
            : throw new InvalidInputException($"no link joins {ErrorList.Quote(near)} and {ErrorList.Quote(rest)}");
    }
}
