using Switch.Dataplane.Edge;
using Switch.Dataplane.Frames;
using Switch.Dataplane.Learning;
using Switch.Dataplane.Loops;
using Switch.Dataplane.Probing;
using Switch.Dataplane.Protection;
using Switch.Dataplane.Routes;
using Switch.Wire;

namespace Switch.Dataplane.Forwarding;

/// <summary>The frames that an edge sends of its own accord, when their time has come.</summary>
/// <param name="arena">Not the one that <paramref name="flow"/> builds frames in.</param>
internal sealed class Errands(EdgeState edge, PortTable ports, FrameArena arena, FrameFlow flow)
{
    private readonly List<DueProbe> _probes = [];
    private readonly List<LoopTest> _loopTests = [];

    public void Run(long now)
    {
        if (now >= edge.Monitor.NextDue)
            SendProbes(now);
        if (now >= edge.Loops.NextDue)
            SendLoopTests(now);
        if (now >= edge.Announcements.NextDue)
            SendAnnouncement(now);
    }

    private void SendProbes(long now)
    {
        _probes.Clear();
        edge.Monitor.Tick(now, _probes);

        foreach (DueProbe probe in _probes)
            Send(probe, now);
    }

    private void Send(DueProbe probe, long now)
    {
        EdgePath path = probe.Path;
        ReadOnlySpan<byte> route = path.FirstRoute(stackalloc byte[XsrHeader.MaxRouteLength]);
        var token = ProbeToken.Of(probe.Question, probe.About, now);
        var request = new ProbeRequest(path.ProbePort, edge.Routes.Epoch, route, token.Bits)
        {
            RouteMark = token.IsInquiry ? MarkOf(probe) : 0,
        };
        flow.Forward(request.Build(edge.Routes, arena), ports[path.ProbePort], now);
    }

    private uint MarkOf(DueProbe inquiry)
    {
        Span<byte> scratch = stackalloc byte[XsrHeader.MaxRouteLength];
        ReadOnlySpan<byte> route =
            inquiry.Question == Question.LastData
                ? inquiry.About.LastRoute(scratch)
                : inquiry.About.FirstRoute(scratch);
        return RecentRoutes.MarkOf(edge.Routes.Site, edge.Routes.Epoch, route);
    }

    private void SendLoopTests(long now)
    {
        _loopTests.Clear();
        edge.Loops.Tick(edge.Hosts, now, _loopTests);
        foreach (LoopTest test in _loopTests)
        {
            // A reload may have taken the port away.
            if (ports.Find(test.Sender.Port) is { IsAccess: true, IsUp: true } port)
                port.Enqueue(test.Build(arena));
        }
    }

    private void SendAnnouncement(long now)
    {
        if (!edge.Announcements.TryTake(now, out Newcomer host) || edge.Loops.IsBlocked(host.Port))
            return;
        Frame frame = EdgeMessage.Build(arena, EdgeMessage.AnnouncementAddress, host.Address, host.Tag, out _);
        flow.Announce(frame, ports[host.Port], now);
    }
}
