using System.Text.Json;
using Switch.Dataplane.Configuration;
using Switch.Dataplane.Edge;
using Switch.Dataplane.Filters;
using Switch.Dataplane.Forwarding;
using Switch.Dataplane.Input;
using Switch.Host.Daemon;
using Switch.Ports.Live;
using Switch.Wire;

namespace Switch.Host.ControlSocket;

/// <summary>The answer to <c>status</c>. It tells nothing of the banks but their epochs.</summary>
internal static class StatusReport
{
    private const int MostHostsListed = 10_000;

    public static byte[] Of(SwitchService service) => service.Switch.Inspect((snapshot, slots) => JsonOutput.Object(
        json =>
        {
            json.WriteString("name", snapshot.Config.Name);
            json.WriteNumber("pid", Environment.ProcessId);
            json.WriteNumber("uptimeSeconds", (Worker.Now - service.StartedAt) / 1000);
            json.WriteString("kernel", FilterKernel.Name);
            json.WriteNumber("workers", snapshot.Config.Workers ?? 1);
            json.WriteNumber("workerAllocatedBytes", service.Switch.WorkerAllocations());
            json.WriteNumber("reloads", service.Reloads);
            json.WriteList("epochs", snapshot.Config.Banks, bank => json.WriteNumberValue(bank.Epoch));
            WriteCounters(json, PortCounters.Sum(slots.Select(slot => slot.Total)));
            json.WriteObjects("ports", slots, slot => WritePort(json, slot));
            if (snapshot.Edge is not { } edge)
                return;
            json.WriteStartObject("edge");
            WriteEdge(json, edge, snapshot.Config);
            json.WriteEndObject();
        },
        indented: false));

    private static void WritePort(Utf8JsonWriter json, PortSlot slot)
    {
        json.WriteNumber("id", slot.Config.Id);
        json.WriteString("interface", slot.Config.Interface);
        json.WriteKeyword<PortRole>("role", slot.Config.Role);
        json.WriteOptional("peer", slot.Config.Peer);
        json.WriteString("state", slot switch
        {
            { Link: null } => "missing",
            { Link.IsUp: false } => "down",
            { Port: null } => "failed",
            _ => "up",
        });
        json.WriteOptional("mtu", slot.Link?.Mtu);
        json.WriteKeyword("backend", slot.Port?.Backend);
        json.WriteOptional("mode", slot.Port?.Mode);
        json.WriteOptional("note", slot.Note);
        json.WriteList("warnings", slot.Warnings.Concat(slot.Losses), json.WriteStringValue);
        if (slot.Offload is { } offload)
        {
            json.WriteStartObject("offload");
            json.WriteBoolean("receives", offload.Receives);
            json.WriteBoolean("sends", offload.Sends);
            json.WriteOptional("reason", offload.Reason);
            json.WriteNumber("sent", slot.KernelCounters.Sent);
            json.WriteEndObject();
        }

        WriteCounters(json, slot.Total);
        json.WriteList("receivedByWorker", slot.WorkerCounters, counters => json.WriteNumberValue(counters.Received));
        json.WriteStartObject("rates");
        json.WriteNumber("receivedFrames", Math.Round(slot.Rates.ReceivedFrames));
        json.WriteNumber("receivedBits", Math.Round(slot.Rates.ReceivedBits));
        json.WriteNumber("sentFrames", Math.Round(slot.Rates.SentFrames));
        json.WriteNumber("sentBits", Math.Round(slot.Rates.SentBits));
        json.WriteEndObject();
    }

    private static void WriteCounters(Utf8JsonWriter json, PortCounters counters)
    {
        json.WriteNumber("received", counters.Received);
        json.WriteNumber("receivedBytes", counters.ReceivedBytes);
        json.WriteNumber("sent", counters.Sent);
        json.WriteNumber("sentBytes", counters.SentBytes);
        json.WriteNumber("probes", counters.Probes);
        counters.WriteDrops(json);
    }

    private static void WriteEdge(Utf8JsonWriter json, EdgeRoutes edge, SwitchConfig config)
    {
        json.WriteNumber("site", edge.Site);
        json.WriteKeyword<Carrier>("carrier", edge.Carrier);
        json.WriteNumber("epoch", edge.Epoch);
        json.WriteNumber("failovers", edge.Monitor.Failovers);
        json.WriteNumber("recoveries", edge.Monitor.Recoveries);
        json.WriteObjects("routes", edge.Peers, peer =>
        {
            json.WriteNumber("site", peer.Config.Site);
            json.WriteOptional("switch", peer.Config.Name);
            json.WriteList("hosts", peer.Config.Hosts, json.WriteStringValue);
            json.WriteObjects("paths", peer.Paths, path => WritePath(json, path));
        });
        json.WriteObjects("pins", edge.Config.Pins, pin =>
        {
            json.WriteNumber("from", pin.Port);
            WritePlace(json, pin.To, edge, config);
            WritePath(json, edge.Pin(pin.Port, pin.To)!);
        });

        long now = Worker.Now;
        json.WriteNumber("hostCount", edge.Hosts.Entries(now).Count());
        json.WriteObjects("hosts", edge.Hosts.Entries(now).Take(MostHostsListed).OrderBy(host => host.Address), host =>
        {
            json.WriteString("address", Ethernet.Format(host.Address));
            WritePlace(json, host.Place, edge, config);
            json.WriteNumber("idleSeconds", host.IdleSeconds);
        });
    }

    private static void WritePlace(Utf8JsonWriter json, SitePort place, EdgeRoutes edge, SwitchConfig config)
    {
        json.WriteNumber("site", place.Site);
        json.WriteOptional("switch", place.Site == edge.Site ? config.Name : edge.PeerAt(place.Site)?.Config.Name);
        json.WriteNumber("port", place.Port);
    }

    private static void WritePath(Utf8JsonWriter json, EdgePath path)
    {
        json.WriteOptional("out", path.FirstPort < 0 ? null : path.FirstPort);
        json.WriteNumber("routeBytes", path.Route(0, 0, stackalloc byte[XsrHeader.MaxRouteLength]).Length);
        json.WriteNumber("weight", path.Weight);
        json.WriteBoolean("alive", !path.Health.IsDead);
    }
}
