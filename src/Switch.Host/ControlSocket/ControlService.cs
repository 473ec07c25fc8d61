using System.Net.Sockets;
using Microsoft.Extensions.Logging;
using Switch.Dataplane.Input;
using Switch.Host.Daemon;
using Switch.Ports.Linux;

namespace Switch.Host.ControlSocket;

/// <summary>The control socket: one line of JSON in, one out.</summary>
internal sealed class ControlService(SwitchService service, ILogger log) : RequestServer
{
    protected override ReadOnlySpan<byte> Terminator => "\n"u8;

    protected override Socket? Listen()
    {
        if (service.Options.ControlSocket is { } chosen)
            return Listen(chosen);

        string cause = "";
        foreach (string path in SocketPaths.Candidates(service.Options.Config.Name))
        {
            try
            {
                Directory.CreateDirectory(Path.GetDirectoryName(path)!);
                return Listen(path);
            }
            catch (Exception error) when (error is IOException or UnauthorizedAccessException)
            {
                cause = error.Message;
            }
        }

        log.NoControlSocket($"{cause}; name one with --control");
        return null;
    }

    protected override async Task<byte[]> AnswerAsync(byte[]? request, CancellationToken stopping)
    {
        try
        {
            byte[] line = request
                ?? throw new InvalidInputException($"request: longer than the limit of {MaxRequestBytes} bytes");
            return await ControlHandler.AnswerAsync(ControlRequest.Parse(line), service, stopping);
        }
        catch (InvalidInputException error)
        {
            return JsonOutput.Object(
                json => json.WriteList("errors", error.Errors, json.WriteStringValue),
                indented: false
            );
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
            throw new IOException(
                $"cannot listen on {path}: "
                    + error switch
                    {
                        ArgumentException => "a socket's path has 1 to 107 bytes",
                        SocketException { SocketErrorCode: SocketError.AddressAlreadyInUse } => Posix.IsSocket(path)
                            ? "another switch is using it"
                            : "a file is in the way",
                        SocketException { SocketErrorCode: SocketError.AddressNotAvailable } =>
                            "its directory does not exist",
                        _ => error.Message,
                    }
            );
        }
    }
}
