using Switch.Dataplane.Decision;
using Switch.Dataplane.Edge;
using Switch.Dataplane.Frames;
using Switch.Dataplane.Probing;

namespace Switch.Dataplane.Forwarding;

/// <summary>
/// One thread's stages, for one snapshot and one state of the ports. Each is given only what it uses.
/// </summary>
internal sealed class Stages
{
    private readonly EdgeIngress? _ingress;
    private readonly Wrapper? _wrapper;
    private readonly EdgeEgress? _egress;

    /// <param name="arena">For the frames that stages build.</param>
    public Stages(Snapshot snapshot, PortTable ports, FrameArena arena, AnswerLimit answerLimit, ProbeListener answers)
    {
        Shortcut = new Shortcut(snapshot.ShortRoutes, ports);
        Forwarder = snapshot.Forwarder;
        Probes = new ProbeEndpoint(snapshot.Forwarder, ports, arena, answerLimit, answers);
        if (snapshot.Edge is not { } edge)
            return;
        _ingress = new EdgeIngress(edge, ports);
        _wrapper = new Wrapper(edge.Routes, arena);
        _egress = new EdgeEgress(edge, arena);
    }

    public Shortcut Shortcut { get; }

    public Forwarder Forwarder { get; }

    public ProbeEndpoint Probes { get; }

    // A switch has an edge if it has an access port, and only a frame from or to such a port comes to these.
    public EdgeIngress Ingress => _ingress!;

    public Wrapper Wrapper => _wrapper!;

    public EdgeEgress Egress => _egress!;
}
