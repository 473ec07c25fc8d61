using Switch.Control.Topologies;
using Switch.Dataplane.Input;

namespace Switch.Control.Paths;

/// <summary>Reads what a path must keep off: <c>switch</c>, <c>switch:interface</c> or <c>switch/switch</c>.</summary>
internal static class Avoidance
{
    /// <summary>By link index, whether a link is to be avoided.</summary>
    public static bool[] Links(Fabric fabric, IEnumerable<string> names)
    {
        bool[] avoided = new bool[fabric.LinkCount];
        foreach (FabricPort port in names.SelectMany(name => Ports(fabric, name)))
            avoided[port.Link] = true;
        return avoided;
    }

    private static FabricPort[] Ports(Fabric fabric, string name)
    {
        int cut = name.Contains('/') ? name.IndexOf('/') : name.LastIndexOf(':');
        if (cut < 0 || fabric.FindSwitch(name) is not null)
            return fabric.Ports[fabric.Switch(name)];

        (string near, string rest) = (name[..cut], name[(cut + 1)..]);
        FabricPort[] ports = fabric.Ports[fabric.Switch(near)];
        if (name[cut] == ':')
        {
            return ports.Where(port => port.Interface == rest).ToArray() is [_] named ? named : throw new InvalidInputException(
                $"{ErrorList.Quote(near)} has no interface {ErrorList.Quote(rest)}{Spelling.Suggest(rest, ports.Select(port => port.Interface))}");
        }

        int far = fabric.Switch(rest);
        return ports.Where(port => port.Far == far).ToArray() is [_, ..] links ? links : throw new InvalidInputException(
            $"no link joins {ErrorList.Quote(near)} and {ErrorList.Quote(rest)}");
    }
}
