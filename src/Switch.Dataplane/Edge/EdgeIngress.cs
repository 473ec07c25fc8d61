using System.Runtime.InteropServices;
using Switch.Dataplane.Configuration;
using Switch.Dataplane.Decision;
using Switch.Dataplane.Frames;
using Switch.Dataplane.Routes;
using Switch.Wire;

namespace Switch.Dataplane.Edge;

/// <summary>
/// The way in from a host: learn its address, and say where its frame is to go.
/// A host's frame is never parsed as XSR, whatever it holds, so a host cannot steer.
/// </summary>
internal sealed class EdgeIngress(EdgeState edge, PortTable ports)
{
    /// <summary>What the IPv6 carrier's 16-bit length leaves beside the longest Hop-by-Hop header.</summary>
    public const int LongestInner = ushort.MaxValue - 264;

    private readonly EdgeRoutes _routes = edge.Routes;
    private readonly List<Copy> _copies = [];

    /// <summary>Returns why the frame is dropped, if it is.</summary>
    /// <param name="copies">Valid until the next call.</param>
    public DropReason Admit(ReadOnlySpan<byte> frame, int ingress, long now, out ReadOnlySpan<Copy> copies)
    {
        _copies.Clear();
        DropReason drop = Check(frame);
        if (drop == DropReason.None)
        {
            edge.Hosts.Learn(Ethernet.Source(frame), new SitePort(_routes.Site, ingress), now);
            drop = Choose(frame, ingress, now);
        }

        copies = CollectionsMarshal.AsSpan(_copies);
        return drop;
    }

    private static DropReason Check(ReadOnlySpan<byte> frame)
    {
        if (frame.Length < Ethernet.HeaderLength)
            return DropReason.Malformed;
        if (frame.Length > LongestInner)
            return DropReason.TooBig;
        ulong source = Ethernet.Source(frame);
        return source == 0 || Ethernet.IsGroup(source) ? DropReason.BadSource : DropReason.None;
    }

    private DropReason Choose(ReadOnlySpan<byte> frame, int ingress, long now)
    {
        ulong destination = Ethernet.Destination(frame);
        if (Ethernet.IsGroup(destination))
            return Flood(frame, ingress, _routes.GroupOf(frame), now);
        if (!edge.Hosts.TryFind(destination, now, out SitePort place) || !CanReach(place))
            return Flood(frame, ingress, group: null, now);

        if (place.Site != _routes.Site)
            AddUnicast(frame, ingress, place, now);
        else if (place.Port != ingress)
            _copies.Add(Copy.Local(place.Port));
        else
            return DropReason.SamePort;
        return DropReason.None;
    }

    private bool CanReach(SitePort place) =>
        place.Site == _routes.Site
            ? ports.Find(place.Port) is { IsAccess: true, IsUp: true }
            : _routes.PeerAt(place.Site)?.IndexOf(place.Port) >= 0;

    private void AddUnicast(ReadOnlySpan<byte> frame, int ingress, SitePort far, long now)
    {
        EdgePath? pinned = edge.PinnedPath(ingress, far, now, out bool isOwnPin);
        if (pinned is null || !edge.Monitor.Use(pinned, now))
        {
            AddToPeer(frame, far, now);
            return;
        }

        ulong flags = isOwnPin ? OuterAddress.Pinned : 0;
        _copies.Add(Copy.Along(pinned, to: 0, OuterAddress.Of(far) | flags));
    }

    private void AddToPeer(ReadOnlySpan<byte> frame, SitePort far, long now)
    {
        Peer peer = _routes.PeerAt(far.Site)!;
        _copies.Add(Copy.Along(PathOfFlow(frame, peer, now), peer.IndexOf(far.Port), OuterAddress.Of(far)));
    }

    private EdgePath PathOfFlow(ReadOnlySpan<byte> frame, Peer peer, long now)
    {
        if (peer.Paths.Length == 1)
            return peer.Paths[0];

        ulong flow = FlowHash.Of(frame);
        EdgePath preferred = peer.Preferred(flow);
        if (edge.Monitor.Use(preferred, now))
            return preferred;

        EdgePath substitute = peer.Substitute(flow);
        edge.Monitor.Use(substitute, now);
        return substitute;
    }

    // With no tree, or a broken one, each site or member gets a copy of its own along a live path.
    private DropReason Flood(ReadOnlySpan<byte> frame, int ingress, GroupConfig? group, long now)
    {
        IReadOnlyList<TreeConfig> trees = group?.Trees ?? _routes.Config.Flood;
        if (trees.Count > 0 && edge.Monitor.UseTrees(now))
            AddTrees(trees);
        else if (group is null)
            AddEverySite(frame, ingress, now);
        else
            AddMembers(frame, ingress, group.Members, now);
        return _copies.Count == 0 ? DropReason.NoOutput : DropReason.None;
    }

    // These loops count, because an enumerator of a list's interface would be allocated.
    private void AddTrees(IReadOnlyList<TreeConfig> trees)
    {
        for (int i = 0; i < trees.Count; i++)
            _copies.Add(Copy.Down(trees[i]));
    }

    private void AddMembers(ReadOnlySpan<byte> frame, int ingress, IReadOnlyList<SitePort> members, long now)
    {
        for (int i = 0; i < members.Count; i++)
        {
            SitePort member = members[i];
            if (member.Site != _routes.Site)
                AddToPeer(frame, member, now);
            else if (member.Port != ingress)
                _copies.Add(Copy.Local(member.Port));
        }
    }

    private void AddEverySite(ReadOnlySpan<byte> frame, int ingress, long now)
    {
        foreach (int port in _routes.AccessPorts)
        {
            if (port != ingress)
                _copies.Add(Copy.Local(port));
        }

        foreach (Peer peer in _routes.Peers)
        {
            ulong destination = OuterAddress.Of(new SitePort(peer.Config.Site, 0)) | OuterAddress.WholeSite;
            _copies.Add(Copy.Along(PathOfFlow(frame, peer, now), to: 0, destination));
        }
    }
}
