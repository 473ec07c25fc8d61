using System.Net;
using Microsoft.Extensions.Hosting;
using Prometheus;
using Switch.Dataplane.Decision;
using Switch.Dataplane.Forwarding;
using Switch.Dataplane.Input;
using Switch.Ports.Live;

namespace Switch.Host.Daemon;

/// <summary>Serves the counters to Prometheus. They are read at each scrape, so forwarding pays nothing for them.</summary>
internal sealed class MetricsService(SwitchService service) : BackgroundService
{
    private readonly HttpListener _listener = new();

    public static IPEndPoint ParseEndPoint(string text) =>
        IPEndPoint.TryParse(text.Contains(':') ? text : $"127.0.0.1:{text}", out IPEndPoint? endPoint)
        && endPoint is { Port: > 0, AddressFamily: System.Net.Sockets.AddressFamily.InterNetwork }
            ? endPoint
            : throw new InvalidInputException($"--metrics: {ErrorList.Quote(text)} is not a port, or an IPv4 address and port such as 0.0.0.0:9464");

    public override Task StartAsync(CancellationToken cancellationToken)
    {
        IPEndPoint endPoint = service.Options.Metrics!;

        // The listener also matches the Host header against these names.
        string[] hosts = endPoint.Address.Equals(IPAddress.Any) ? ["*"] : endPoint.Address.Equals(IPAddress.Loopback) ? ["127.0.0.1", "localhost"] : [$"{endPoint.Address}"];
        try
        {
            foreach (string host in hosts)
                _listener.Prefixes.Add($"http://{host}:{endPoint.Port}/");
            _listener.Start();
        }
        catch (HttpListenerException error)
        {
            throw new IOException($"cannot serve metrics on {endPoint}: {error.Message}");
        }

        return base.StartAsync(cancellationToken);
    }

    public override void Dispose()
    {
        if (_listener.IsListening)
            _listener.Close();
        base.Dispose();
    }

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        while (true)
        {
            HttpListenerResponse response = (await _listener.GetContextAsync().WaitAsync(stoppingToken)).Response;
            try
            {
                response.ContentType = PrometheusConstants.TextContentTypeWithVersionAndEncoding;
                await service.Switch.Inspect(Collect).CollectAndExportAsTextAsync(response.OutputStream, stoppingToken).WaitAsync(TimeSpan.FromSeconds(5), stoppingToken);
                response.Close();
            }
            catch (Exception error) when (error is HttpListenerException or IOException or TimeoutException or ObjectDisposedException)
            {
                response.Abort();
            }
        }
    }

    // A new registry each time, so that ports that a reload took away go from the metrics too.
    private CollectorRegistry Collect(Snapshot snapshot, IReadOnlyList<PortSlot> slots)
    {
        CollectorRegistry registry = Metrics.NewCustomRegistry();
        IMetricFactory metrics = Metrics.WithCustomRegistry(registry).WithLabels(new Dictionary<string, string> { ["switch"] = snapshot.Config.Name });
        foreach (PortSlot slot in slots)
        {
            IMetricFactory port = metrics.WithLabels(new Dictionary<string, string> { ["port"] = $"{slot.Config.Id}", ["interface"] = slot.Config.Interface });
            PortCounters total = slot.Total;
            port.CreateGauge("xsr_port_up", "1 if the port is open and its link is up.").Set(slot is { Port: not null, Link.IsUp: true } ? 1 : 0);
            port.CreateCounter("xsr_received_frames_total", "Frames that arrived.").IncTo(total.Received);
            port.CreateCounter("xsr_received_bytes_total", "Bytes of the frames that were read.").IncTo(total.ReceivedBytes);
            port.CreateCounter("xsr_sent_frames_total", "Frames sent.").IncTo(total.Sent);
            port.CreateCounter("xsr_sent_bytes_total", "Bytes sent.").IncTo(total.SentBytes);
            port.CreateCounter("xsr_probes_total", "Probes that ended at this switch.").IncTo(total.Probes);
            Counter drops = port.CreateCounter("xsr_dropped_frames_total", "Frames dropped, by reason.", ["reason"]);
            foreach (DropReason reason in Enum.GetValues<DropReason>().Skip(1))
                drops.WithLabels(Keyword.Of(reason)).IncTo(total[reason]);
        }

        metrics.CreateCounter("xsr_reloads_total", "Reloads that were accepted.").IncTo(service.Reloads);
        if (snapshot.Edge is { } edge)
        {
            metrics.CreateGauge("xsr_hosts", "Addresses that the edge has learnt.").Set(edge.Hosts.Entries(Worker.Now).Count());
            metrics.CreateGauge("xsr_dead_paths", "Paths to peers that flows have left.").Set(edge.Peers.Sum(peer => peer.Paths.Count(path => path.Health.IsDead)));
            metrics.CreateCounter("xsr_failovers_total", "Times that a path was declared dead.").IncTo(edge.Monitor.Failovers);
        }

        return registry;
    }
}
