using System.Net;
using System.Net.Sockets;
using System.Text;
using Prometheus;
using Switch.Dataplane.Input;

namespace Switch.Host.Daemon;

/// <summary>Answers Prometheus's scrapes. The library's own server takes any number of connections, and with them every descriptor.</summary>
internal sealed class MetricsService(SwitchService service) : RequestServer
{
    protected override ReadOnlySpan<byte> Terminator => "\r\n\r\n"u8;

    public static IPEndPoint ParseEndPoint(string text) =>
        IPEndPoint.TryParse(
            text.Contains(':') ? text.Replace("localhost:", "127.0.0.1:") : $"127.0.0.1:{text}",
            out IPEndPoint? endPoint
        )
        && endPoint.Port > 0
            ? endPoint
            : throw new InvalidInputException(
                $"--metrics: {ErrorList.Quote(text)} is not a port, or an address and port such as 0.0.0.0:9464"
            );

    protected override Socket Listen()
    {
        IPEndPoint endPoint = service.Options.Metrics!;
        try
        {
            var listener = new TcpListener(endPoint);
            listener.Start();
            return listener.Server;
        }
        catch (SocketException error)
        {
            throw new IOException($"cannot serve metrics on {endPoint}: {error.Message}");
        }
    }

    protected override async Task<byte[]> AnswerAsync(byte[]? request, CancellationToken stopping)
    {
        using var body = new MemoryStream();
        bool scrape = request.AsSpan().StartsWith("GET /"u8);
        if (scrape)
        {
            await service
                .Switch.Inspect((snapshot, slots) => MetricsReport.Collect(snapshot, slots, service.Reloads))
                .CollectAndExportAsTextAsync(body, stopping);
        }
        string head =
            $"HTTP/1.1 {(scrape ? "200 OK" : "400 Bad Request")}\r\nContent-Type: {PrometheusConstants.TextContentTypeWithVersionAndEncoding}\r\n"
            + $"Content-Length: {body.Length}\r\nConnection: close\r\n\r\n";
        return [.. Encoding.ASCII.GetBytes(head), .. body.ToArray()];
    }
}
