using Switch.Dataplane.Configuration;
using Switch.Dataplane.Edge;
using Switch.Dataplane.Forwarding;
using Switch.Dataplane.Input;
using Switch.Ports.Live;
using Switch.Wire;

namespace Switch.Host.ControlSocket;

/// <summary>The access port that a probe starts from, and the label that it takes.</summary>
internal sealed record ProbeTarget(int Port, int Epoch, byte[] Route)
{
    public static ProbeTarget Resolve(ControlRequest request, Snapshot snapshot)
    {
        EdgeRoutes edge = snapshot.Edge ?? throw new InvalidInputException($"{snapshot.Config.Name} has no access port; probe from a switch with hosts");
        PortConfig[] local = [.. snapshot.Config.Ports.Where(port => port.Role == PortRole.Access)];
        int port = request.From is null
            ? edge.AccessPorts[0]
            : (local.FirstOrDefault(port => port.Peer == request.From) ?? local.FirstOrDefault(port => $"{port.Id}" == request.From))?.Id
                ?? throw new InvalidInputException($"{snapshot.Config.Name} has no host or access port {ErrorList.Quote(request.From)}{Spelling.Suggest(request.From, local.Select(port => port.Peer ?? $"{port.Id}"))}");

        if (request.Label is { } label)
        {
            return XsrHeader.TryRead(label, out XsrHeader header) && header.Bytes.Length == label.Length && header is { Version: 0, Kind: LabelKind.Unicast }
                ? new ProbeTarget(port, header.Epoch, header.Route.ToArray())
                : throw new InvalidInputException("label: expected a whole unicast header, as 'xsr label' prints it");
        }

        string name = request.To!;
        if (local.Any(port => port.Peer == name) || name == snapshot.Config.Name)
            throw new InvalidInputException($"{ErrorList.Quote(name)} is on {snapshot.Config.Name} itself, so there is no path to probe");
        Peer peer = edge.Peers.FirstOrDefault(peer => peer.Config.Hosts?.Contains(name) == true) ?? edge.Peers.FirstOrDefault(peer => peer.Config.Name == name)
            ?? throw new InvalidInputException($"{snapshot.Config.Name} has no route to {ErrorList.Quote(name)}{Spelling.Suggest(name, edge.Peers.SelectMany(peer => (peer.Config.Hosts ?? []).Append(peer.Config.Name ?? "")))}");
        int to = Math.Max(0, peer.Config.Hosts?.ToList().IndexOf(name) ?? 0);
        var far = new SitePort(peer.Config.Site, peer.Config.Ports[to]);
        if (request.Path is null && edge.Chosen(port, far, Worker.Now, out _) is { Health.IsDead: false } pinned)
            return new ProbeTarget(port, edge.Epoch, pinned.Route(0, 0, []).ToArray());

        EdgePath path = request.Path is { } index
            ? peer.Paths.ElementAtOrDefault(index) ?? throw new InvalidInputException($"path: the paths to {ErrorList.Quote(name)} are 0 to {peer.Paths.Length - 1}")
            : peer.Substitute(0);
        return new ProbeTarget(port, edge.Epoch, path.Route(Array.IndexOf(edge.AccessPorts, port), to, new byte[XsrHeader.MaxRouteLength]).ToArray());
    }
}
