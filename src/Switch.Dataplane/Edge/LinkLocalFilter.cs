using Switch.Dataplane.Configuration;

namespace Switch.Dataplane.Edge;

/// <summary>
/// Stops the frames that are meant for the next device on a link, such as PAUSE, LACP, 802.1X and LLDP. Spanning tree's
/// address is of that kind too, and always passes: the switch runs none, so hosts' bridges must see each other.
/// </summary>
internal sealed class LinkLocalFilter
{
    // A bit for each of the sixteen addresses.
    private readonly int _passing = 1;

    public LinkLocalFilter(IEnumerable<string> passing)
    {
        foreach (string text in passing)
            _passing |= 1 << LinkLocalAddress.Parse(text)!.Value;
    }

    public static bool IsSpanningTree(ulong destination) => destination == LinkLocalAddress.First;

    public bool Stops(ulong destination)
    {
        ulong number = destination - LinkLocalAddress.First;
        return number < LinkLocalAddress.Count && (_passing & (1 << (int)number)) == 0;
    }
}
