using System.Buffers;
using System.IO.Pipelines;
using System.Net.Sockets;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using Switch.Dataplane.Input;
using Switch.Host.Daemon;
using Switch.Ports.Linux;

namespace Switch.Host.ControlSocket;

/// <summary>The control socket: one line of JSON in, one out. Clients are bounded in number, size and time, and run on the thread pool.</summary>
internal sealed class ControlService(SwitchService service, ILogger log) : BackgroundService, IHostedLifecycleService
{
    public const int MaxRequestBytes = 4096;
    private const int MaxClients = 128;
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(5);

    private readonly SemaphoreSlim _places = new(MaxClients);
    private Socket? _listener;

    /// <summary>Listens before the switch starts, so that whoever has seen "forwarding on" can connect.</summary>
    public Task StartingAsync(CancellationToken cancellationToken)
    {
        if (service.Options.ControlSocket is { } chosen)
        {
            _listener = Listen(chosen);
            return Task.CompletedTask;
        }

        string cause = "";
        foreach (string path in SocketPaths.Candidates(service.Options.Config.Name))
        {
            try
            {
                Directory.CreateDirectory(Path.GetDirectoryName(path)!);
                _listener = Listen(path);
                return Task.CompletedTask;
            }
            catch (Exception error) when (error is IOException or UnauthorizedAccessException)
            {
                cause = error.Message;
            }
        }

        log.NoControlSocket($"{cause}; name one with --control");
        return Task.CompletedTask;
    }

    public Task StartedAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    public Task StoppingAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    public Task StoppedAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    /// <summary>Closing the socket also removes its file.</summary>
    public override void Dispose()
    {
        _listener?.Dispose();
        base.Dispose();
    }

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        while (_listener is not null)
        {
            await _places.WaitAsync(stoppingToken);
            try
            {
                Socket client = await _listener.AcceptAsync(stoppingToken);
                _ = Task.Run(() => ServeAsync(client, stoppingToken), stoppingToken);
            }
            catch (SocketException)
            {
                // Out of descriptors, most likely. That must not end the switch.
                _places.Release();
                await Task.Delay(100, stoppingToken);
            }
        }
    }

    private static Socket Listen(string path)
    {
        var socket = new Socket(AddressFamily.Unix, SocketType.Stream, ProtocolType.Unspecified);
        try
        {
            var endPoint = new UnixDomainSocketEndPoint(path);
            if (Posix.IsSocket(path) && ControlClient.IsStale(path))
                File.Delete(path);
            socket.Bind(endPoint);

            // Nobody can connect before Listen, so there is no moment when others could.
            File.SetUnixFileMode(path, UnixFileMode.UserRead | UnixFileMode.UserWrite);
            socket.Listen();
            return socket;
        }
        catch (Exception error) when (error is SocketException or ArgumentException)
        {
            socket.Dispose();
            throw new IOException($"cannot listen on {path}: " + error switch
            {
                ArgumentException => "a socket's path has 1 to 107 bytes",
                SocketException { SocketErrorCode: SocketError.AddressAlreadyInUse } => Posix.IsSocket(path) ? "another switch is using it" : "a file is in the way",
                SocketException { SocketErrorCode: SocketError.AddressNotAvailable } => "its directory does not exist",
                _ => error.Message,
            });
        }
    }

    private static async Task<byte[]> ReadLineAsync(PipeReader reader, CancellationToken cancellation)
    {
        while (true)
        {
            ReadResult read = await reader.ReadAsync(cancellation);
            SequencePosition? end = read.Buffer.PositionOf((byte)'\n');
            ReadOnlySequence<byte> line = read.Buffer.Slice(0, end ?? read.Buffer.End);
            if (line.Length > MaxRequestBytes)
                throw new InvalidInputException($"request: longer than the limit of {MaxRequestBytes} bytes");
            if (end is not null || read.IsCompleted)
                return line.ToArray();
            reader.AdvanceTo(read.Buffer.Start, read.Buffer.End);
        }
    }

    private async Task ServeAsync(Socket client, CancellationToken stopping)
    {
        using var stream = new NetworkStream(client, ownsSocket: true);
        var reader = PipeReader.Create(stream);
        try
        {
            byte[] answer;
            try
            {
                using var reading = new CancellationTokenSource(Patience);
                answer = await ControlHandler.AnswerAsync(ControlRequest.Parse(await ReadLineAsync(reader, reading.Token)), service, stopping);
            }
            catch (InvalidInputException error)
            {
                answer = JsonOutput.Object(json => json.WriteList("errors", error.Errors, json.WriteStringValue), indented: false);
            }

            using var writing = new CancellationTokenSource(Patience);
            await stream.WriteAsync(answer, writing.Token);
        }
        catch (Exception error) when (error is IOException or OperationCanceledException)
        {
            // The client left, or took too long.
        }
        finally
        {
            await reader.CompleteAsync();
            _places.Release();
        }
    }
}
