using Switch.Dataplane.Configuration;
using Switch.Dataplane.Frames;
using Switch.Dataplane.Routes;
using Switch.Wire;

namespace Switch.Dataplane.Probing;

/// <summary>A probe to send, as if it came from the host on an access port.</summary>
internal readonly ref struct ProbeRequest(int port, int epoch, ReadOnlySpan<byte> route, ulong token)
{
    private readonly ReadOnlySpan<byte> _route = route;

    public int Port => port;

    public byte Hops { get; init; }

    /// <summary>The length to pad the payload to, within the limits of <see cref="ProbeSize"/>.</summary>
    public int? Size { get; init; }

    /// <summary>With a <see cref="Size"/>, the MTU that the far host's port needs for such a frame.</summary>
    public int HostMtu { get; init; }

    /// <summary>For an inquiry, the route that it asks after.</summary>
    public uint RouteMark { get; init; }

    public Frame Build(EdgeRoutes routes, FrameArena arena)
    {
        int overhead = FrameBuilder.Overhead(routes.Carrier, _route.Length);
        Frame frame = arena.Take(overhead + (Size ?? Probe.FixedLength));
        Span<byte> payload = frame.Bytes[overhead..];
        var probe = new Probe { Token = token };
        probe = probe.IsOperators ? probe with { Egress = HostMtu } : probe with { RouteMark = RouteMark };
        probe.Write(payload);

        Span<byte> scratch = stackalloc byte[XsrHeader.MaxLength];
        XsrHeader header = XsrHeader.Write(scratch, LabelKind.Unicast, epoch, NextProtocol.Probe, Hops, _route);
        ulong source = OuterAddress.Of(new SitePort(routes.Site, port));

        // The far end's address is its own to name, and a bridge on the way would drop a frame addressed to its source.
        FrameBuilder.Write(frame.Bytes, routes.Carrier, routes.Carriers, OuterAddress.Tree, source, header, payload);
        return frame;
    }
}
