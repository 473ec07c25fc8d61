using Microsoft.Extensions.Logging;
using Switch.Dataplane.Configuration;
using Switch.Dataplane.Edge;
using Switch.Dataplane.Protection;
using Switch.Dataplane.Routes;

namespace Switch.Ports.Live;

/// <summary>Tells the log what an edge decides about its paths and ports. Forwarding threads call it.</summary>
internal sealed class EdgeReporter(SwitchConfig config, EdgeState edge, ILogger log)
{
    /// <summary>Why an access port is blocked, with the remedy.</summary>
    public static string WhyBlocked(SitePort winner, EdgeRoutes routes)
    {
        string where = winner.Site == routes.Site ? "this switch" : NameOf(winner.Site, routes.PeerAt(winner.Site));
        return $"blocked to stop a loop: its LAN is also on port {winner.Port} of {where}; "
            + "unplug one of the two, or run spanning tree on that LAN";
    }

    public void PathChanged(PathChange change)
    {
        EdgePath path = change.Path;
        string peer = NameOf(path.Peer.Config.Site, path.Peer);
        if (path.Health.IsDead)
            log.PathDead(peer, path.FirstPort, change.Evidence);
        else
            log.PathBack(peer, path.FirstPort, change.Evidence);
    }

    public void PortChanged(int port, SitePort? winner)
    {
        // A block may outlast its port's place in the file.
        string name = config.Ports.FirstOrDefault(candidate => candidate.Id == port)?.Interface ?? "removed";
        if (winner is { } other)
        {
            string why = WhyBlocked(other, edge.Routes);
            log.PortWarning(port, name, why);
        }
        else
        {
            log.PortNews(port, name, "the loop is gone, and it forwards again");
        }
    }

    private static string NameOf(int site, Peer? peer) => peer?.Config.Name ?? $"site {site}";
}
