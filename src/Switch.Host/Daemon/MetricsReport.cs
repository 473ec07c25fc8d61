using Prometheus;
using Switch.Dataplane.Decision;
using Switch.Dataplane.Forwarding;
using Switch.Dataplane.Frames;
using Switch.Dataplane.Input;
using Switch.Ports.Live;

namespace Switch.Host.Daemon;

/// <summary>The counters as Prometheus metrics. They are read at each scrape, so forwarding pays nothing for them.</summary>
internal static class MetricsReport
{
    // A new registry each time, so that ports that a reload took away go from the metrics too.
    public static CollectorRegistry Collect(Snapshot snapshot, IReadOnlyList<PortSlot> slots, int reloads)
    {
        CollectorRegistry registry = Metrics.NewCustomRegistry();
        IMetricFactory metrics = Metrics
            .WithCustomRegistry(registry)
            .WithLabels(new Dictionary<string, string> { ["switch"] = snapshot.Config.Name });
        foreach (PortSlot slot in slots)
        {
            IMetricFactory port = metrics.WithLabels(
                new Dictionary<string, string> { ["port"] = $"{slot.Config.Id}", ["interface"] = slot.Config.Interface }
            );
            PortCounters total = slot.Total;
            port.CreateGauge("xsr_port_up", "1 if the port is open and its link is up.")
                .Set(slot is { Port: not null, Link.IsUp: true } ? 1 : 0);
            port.CreateCounter("xsr_received_frames_total", "Frames that arrived.").IncTo(total.Received);
            port.CreateCounter("xsr_received_bytes_total", "Bytes of the frames that were read.")
                .IncTo(total.ReceivedBytes);
            port.CreateCounter("xsr_sent_frames_total", "Frames sent.").IncTo(total.Sent);
            port.CreateCounter("xsr_sent_bytes_total", "Bytes sent.").IncTo(total.SentBytes);
            port.CreateCounter("xsr_probes_total", "Probes that ended at this switch.").IncTo(total.Probes);
            Counter drops = port.CreateCounter("xsr_dropped_frames_total", "Frames dropped, by reason.", ["reason"]);
            foreach (DropReason reason in Enum.GetValues<DropReason>().Skip(1))
                drops.WithLabels(Keyword.Of(reason)).IncTo(total[reason]);
        }

        metrics.CreateCounter("xsr_reloads_total", "Reloads that were accepted.").IncTo(reloads);
        if (snapshot.Edge is { } edge)
        {
            metrics
                .CreateGauge("xsr_hosts", "Addresses that the edge has learnt.")
                .Set(edge.Hosts.Entries(Clock.Now).Count());
            metrics
                .CreateGauge("xsr_dead_paths", "Paths to peers that flows have left.")
                .Set(edge.Routes.Peers.Sum(peer => peer.Paths.Count(path => path.Health.IsDead)));
            metrics
                .CreateCounter("xsr_failovers_total", "Times that a path was declared dead.")
                .IncTo(edge.Monitor.Failovers);
        }

        return registry;
    }
}
