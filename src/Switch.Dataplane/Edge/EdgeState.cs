using Switch.Dataplane.Configuration;
using Switch.Dataplane.Decision;
using Switch.Dataplane.Learning;
using Switch.Dataplane.Protection;
using Switch.Dataplane.Routes;

namespace Switch.Dataplane.Edge;

/// <summary>
/// A switch's edge: its routes, what it has learnt, and which paths work. All the switch's threads share it.
/// </summary>
internal sealed class EdgeState
{
    /// <param name="previous">The edge that a reload replaces. <see cref="Carryover"/> says what survives.</param>
    public EdgeState(Forwarder forwarder, EdgeState? previous)
    {
        Ports = forwarder.Config.Ports;
        Routes = new EdgeRoutes(forwarder);
        var carryover = new Carryover(previous, Routes, Ports);
        Hosts = carryover.Hosts();
        Followed = carryover.FollowedLabels();
        Monitor = carryover.Monitor();
    }

    public IReadOnlyList<PortConfig> Ports { get; }

    public EdgeRoutes Routes { get; }

    public HostTable Hosts { get; }

    public FollowedLabels Followed { get; }

    public PathMonitor Monitor { get; }

    /// <summary>
    /// The path that replaces the peer's between two ports: a pin of our own, or else one of the peer's to follow back.
    /// </summary>
    public EdgePath? PinnedPath(int port, SitePort far, long now, out bool isOwnPin)
    {
        EdgePath? pin = Routes.Pin(port, far);
        isOwnPin = pin is not null;
        return pin ?? Followed.Find(port, far, Routes.Epoch, now);
    }
}
