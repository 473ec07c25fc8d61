using System.Runtime.CompilerServices;
using Switch.Dataplane.Configuration;
using Switch.Dataplane.Decision;
using Switch.Dataplane.Forwarding;
using Switch.Wire;

namespace Switch.Dataplane.Edge;

/// <summary>
/// The way in from a host: learn its address, pick a route, wrap the frame.
/// A host's frame is never parsed as XSR, whatever it holds, so a host cannot steer.
/// </summary>
[SkipLocalsInit]
internal sealed class EdgeIngress(Pipeline pipeline)
{
    /// <summary>What the IPv6 carrier's 16-bit length leaves beside the longest Hop-by-Hop header.</summary>
    public const int LongestInner = ushort.MaxValue - 264;

    private EdgeRoutes Edge => pipeline.Snapshot.Edge!;

    public void Accept(Frame frame, Lane ingress)
    {
        ReadOnlySpan<byte> bytes = frame.Bytes;
        if (bytes.Length is < Ethernet.HeaderLength or > LongestInner)
        {
            ingress.Counters.Drop(bytes.Length > LongestInner ? DropReason.TooBig : DropReason.Malformed);
            return;
        }

        (ulong source, ulong destination) = (Ethernet.Source(bytes), Ethernet.Destination(bytes));
        if (source == 0 || Ethernet.IsGroup(source))
        {
            ingress.Counters.Drop(DropReason.BadSource);
            return;
        }

        Edge.Hosts.Learn(source, new SitePort(Edge.Site, ingress.Id), pipeline.Now);
        if (Ethernet.IsGroup(destination))
            Flood(frame, ingress, Edge.GroupOf(bytes));
        else if (!Edge.Hosts.TryFind(destination, pipeline.Now, out SitePort place) || !TrySend(frame, ingress, place))
            Flood(frame, ingress, group: null);
    }

    private bool TrySend(Frame frame, Lane ingress, SitePort place)
    {
        if (place.Site == Edge.Site)
        {
            if (pipeline.LaneOf(place.Port) is not { IsAccess: true, IsUp: true } local)
                return false;
            if (local == ingress)
                ingress.Counters.Drop(DropReason.SamePort);
            else
                local.Enqueue(frame);
            return true;
        }

        if (Edge.PeerAt(place.Site) is not { } peer || peer.IndexOf(place.Port) is not (>= 0 and int to))
            return false;

        if (Edge.Chosen(ingress.Id, place, pipeline.Now, out bool pinned) is { } chosen && Edge.Monitor.Use(chosen, pipeline.Now))
            Wrap(frame, ingress, OuterAddress.Of(place) | (pinned ? OuterAddress.Pinned : 0), LabelKind.Unicast, chosen.Route(0, 0, []));
        else
            SendToPeer(frame, ingress, peer, to, OuterAddress.Of(place));
        return true;
    }

    private void SendToPeer(Frame frame, Lane ingress, Peer peer, int to, ulong destination)
    {
        EdgePath path = peer.Paths[0];
        if (peer.Paths.Length > 1)
        {
            ulong hash = FlowHash.Of(frame.Bytes);
            path = peer.Preferred(hash);
            if (!Edge.Monitor.Use(path, pipeline.Now))
            {
                path = peer.Substitute(hash);
                Edge.Monitor.Use(path, pipeline.Now);
            }
        }

        int from = Edge.AccessPorts.AsSpan().IndexOf(ingress.Id);
        Wrap(frame, ingress, destination, LabelKind.Unicast, path.Route(from, to, stackalloc byte[XsrHeader.MaxRouteLength]));
    }

    private void Flood(Frame frame, Lane ingress, GroupConfig? group)
    {
        IReadOnlyList<TreeConfig> trees = group?.Trees ?? Edge.Config.Flood;
        if (trees.Count == 0 || !Edge.Monitor.UseTrees(pipeline.Now))
        {
            if ((group is null ? CopyToSites(frame, ingress) : CopyToMembers(frame, ingress, group.Members)) == 0)
                ingress.Counters.Drop(DropReason.NoOutput);
            return;
        }

        Span<byte> scratch = stackalloc byte[XsrHeader.MaxRouteLength];
        for (int i = 0; i < trees.Count; i++)
        {
            Span<byte> route = scratch[..trees[i].Route.Length];
            trees[i].Route.CopyTo(route);
            for (int differing = ingress.Id ^ Edge.AccessPorts[0], bit = 0; differing != 0; differing >>= 1, bit++)
            {
                if ((differing & 1) != 0)
                    EdgePath.Xor(route, trees[i].Ingress![bit]);
            }

            Wrap(frame, ingress, OuterAddress.Tree, LabelKind.Tree, route);
        }
    }

    // With no tree, or a broken one, each site gets a copy of its own along a live path.
    private int CopyToSites(Frame frame, Lane ingress)
    {
        foreach (int port in Edge.AccessPorts)
        {
            if (port != ingress.Id)
                pipeline.LaneOf(port)!.Enqueue(frame);
        }

        foreach (Peer peer in Edge.Peers)
            SendToPeer(frame, ingress, peer, 0, OuterAddress.Of(new SitePort(peer.Config.Site, 0)) | OuterAddress.WholeSite);
        return Edge.AccessPorts.Length - 1 + Edge.Peers.Length;
    }

    private int CopyToMembers(Frame frame, Lane ingress, IReadOnlyList<SitePort> members)
    {
        int copies = 0;
        for (int i = 0; i < members.Count; i++)
        {
            if (members[i] == new SitePort(Edge.Site, ingress.Id))
                continue;
            if (Edge.PeerAt(members[i].Site) is { } peer)
                SendToPeer(frame, ingress, peer, peer.IndexOf(members[i].Port), OuterAddress.Of(members[i]));
            else
                pipeline.LaneOf(members[i].Port)!.Enqueue(frame);
            copies++;
        }

        return copies;
    }

    private void Wrap(Frame inner, Lane ingress, ulong destination, LabelKind kind, ReadOnlySpan<byte> route)
    {
        // The edge pads a short frame itself and says by how much, so that no link's padding passes for payload.
        int length = FrameBuilder.Overhead(Edge.Carrier, route.Length) + inner.Length;
        int padding = Math.Max(0, Ethernet.MinimumLength - length);
        Frame wrapped = pipeline.Built.Take(length + padding);
        XsrHeader header = XsrHeader.Write(stackalloc byte[XsrHeader.MaxLength], kind, Edge.Epoch, NextProtocol.Ethernet, hops: 0, route);
        ulong source = OuterAddress.Of(new SitePort(Edge.Site, ingress.Id));
        FrameBuilder.Write(wrapped.Bytes, Edge.Carrier, pipeline.Snapshot.Forwarder.Carriers, OuterAddress.WithPadding(destination, padding), source, header, inner.Bytes);
        wrapped.Bytes[length..].Clear();
        pipeline.Forward(wrapped, ingress);
    }
}
