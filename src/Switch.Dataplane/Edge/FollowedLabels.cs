using Switch.Dataplane.Configuration;
using Switch.Wire;

namespace Switch.Dataplane.Edge;

/// <summary>
/// The pinned labels that peers have sent, by pair of access ports, so that answers take the same path back.
/// Bounded and ageing. Threads share it with no lock, and only a new label allocates.
/// </summary>
internal sealed class FollowedLabels
{
    private const int Window = 8;
    private const int SlotBits = 12;
    private Entry?[]? _slots;

    public void Remember(int port, SitePort far, Peer peer, XsrHeader header, long expires, long now)
    {
        Entry?[] slots = _slots ??= new Entry?[(1 << SlotBits) + Window];
        int index = IndexOf(port, far);
        if (index >= 0 && slots[index] is { } known && known.Epoch == header.Epoch && header.Route.SequenceEqual(known.Route))
        {
            known.Expires = expires;
            return;
        }

        for (int first = Hash(port, far), i = first; index < 0 && i < first + Window; i++)
        {
            if (slots[i] is not { } other || other.Expires <= now)
                index = i;
        }

        if (index >= 0)
            slots[index] = new Entry(port, far, header.Epoch, header.Route.ToArray(), peer) { Expires = expires };
    }

    public void Forget(int port, SitePort far)
    {
        if (IndexOf(port, far) is >= 0 and int index)
            _slots![index] = null;
    }

    /// <summary>Takes over another edge's labels, for the peers and ports that remain.</summary>
    public void Inherit(FollowedLabels previous, EdgeRoutes edge) => _slots = previous._slots?
        .Select(old => old is not null && edge.PeerAt(old.Far.Site) is { } peer && edge.AccessPorts.Contains(old.Port)
            ? new Entry(old.Port, old.Far, old.Epoch, old.Route, peer) { Expires = old.Expires }
            : null)
        .ToArray();

    /// <summary>A label of another epoch than the edge's own is not followed, since its banks may be about to go.</summary>
    public EdgePath? Find(int port, SitePort far, int epoch, long now) =>
        IndexOf(port, far) is >= 0 and int index && _slots![index] is { } entry && entry.Epoch == epoch && entry.Expires > now ? entry.Path : null;

    private static int Hash(int port, SitePort far) => (int)(((ulong)((far.Site << 10) | far.Port) << 10 | (uint)port) * 0x9E3779B97F4A7C15 >> (64 - SlotBits));

    private int IndexOf(int port, SitePort far)
    {
        if (_slots is not { } slots)
            return -1;
        for (int first = Hash(port, far), i = first; i < first + Window; i++)
        {
            if (slots[i] is { } entry && entry.Port == port && entry.Far == far)
                return i;
        }

        return -1;
    }

    private sealed class Entry(int port, SitePort far, int epoch, byte[] route, Peer peer)
    {
        public int Port { get; } = port;

        public SitePort Far => far;

        public int Epoch => epoch;

        public byte[] Route { get; } = route;

        public EdgePath Path { get; } = new(peer, new PathConfig([route]), port);

        public long Expires { get; set; }
    }
}
