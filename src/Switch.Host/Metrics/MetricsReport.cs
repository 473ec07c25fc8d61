using Prometheus;
using Switch.Dataplane.Decision;
using Switch.Dataplane.Edge;
using Switch.Dataplane.Forwarding;
using Switch.Dataplane.Frames;
using Switch.Dataplane.Input;
using Switch.Ports.Live;

namespace Switch.Host.Metrics;

/// <summary>
/// The counters as Prometheus metrics. They are read at each scrape, so forwarding pays nothing for them.
/// </summary>
internal static class MetricsReport
{
    // A new registry each time, so that ports that a reload took away go from the metrics too.
    public static CollectorRegistry Collect(Snapshot snapshot, IReadOnlyList<PortSlot> slots, int reloads)
    {
        CollectorRegistry registry = Prometheus.Metrics.NewCustomRegistry();
        var labels = new Dictionary<string, string> { ["switch"] = snapshot.Config.Name };
        IMetricFactory metrics = Prometheus.Metrics.WithCustomRegistry(registry).WithLabels(labels);
        foreach (PortSlot slot in slots)
            AddPort(metrics, slot);
        metrics.AddCounter("xsr_reloads_total", "Reloads that were accepted.", reloads);
        if (snapshot.Edge is { } edge)
            AddEdge(metrics, edge);
        return registry;
    }

    private static void AddPort(IMetricFactory metrics, PortSlot slot)
    {
        var labels = new Dictionary<string, string>
        {
            ["port"] = $"{slot.Config.Id}",
            ["interface"] = slot.Config.Interface,
        };
        IMetricFactory port = metrics.WithLabels(labels);
        PortCounters total = slot.Total;
        bool isUp = slot is { Port: not null, Link.IsUp: true };
        port.AddGauge("xsr_port_up", "1 if the port is open and its link is up.", isUp ? 1 : 0);
        port.AddCounter("xsr_received_frames_total", "Frames that arrived.", total.Received);
        port.AddCounter("xsr_received_bytes_total", "Bytes of the frames that were read.", total.ReceivedBytes);
        port.AddCounter("xsr_sent_frames_total", "Frames sent.", total.Sent);
        port.AddCounter("xsr_sent_bytes_total", "Bytes sent.", total.SentBytes);
        port.AddCounter("xsr_probes_total", "Probes that ended at this switch.", total.Probes);
        port.AddCounter("xsr_returned_frames_total", "Frames sent back to their edge.", total.Returned);

        Counter drops = port.CreateCounter("xsr_dropped_frames_total", "Frames dropped, by reason.", ["reason"]);
        foreach (DropReason reason in Enum.GetValues<DropReason>().Where(reason => reason != DropReason.None))
            drops.WithLabels(Keyword.Of(reason)).IncTo(total[reason]);
    }

    private static void AddEdge(IMetricFactory metrics, EdgeState edge)
    {
        int hosts = edge.Hosts.Entries(Clock.Now).Count();
        int deadPaths = edge.Routes.Peers.Sum(peer => peer.Paths.Count(path => path.Health.IsDead));
        metrics.AddGauge("xsr_hosts", "Addresses that the edge has learnt.", hosts);
        metrics.AddGauge("xsr_dead_paths", "Paths to peers that flows have left.", deadPaths);
        int blockedPorts = edge.Routes.AccessPorts.Count(edge.Loops.IsBlocked);
        metrics.AddGauge("xsr_blocked_ports", "Access ports that are blocked to stop a loop.", blockedPorts);
        metrics.AddCounter("xsr_failovers_total", "Times that a path was declared dead.", edge.Monitor.Failovers);
    }

    private static void AddCounter(this IMetricFactory metrics, string name, string help, long value) =>
        metrics.CreateCounter(name, help).IncTo(value);

    private static void AddGauge(this IMetricFactory metrics, string name, string help, long value) =>
        metrics.CreateGauge(name, help).Set(value);
}
