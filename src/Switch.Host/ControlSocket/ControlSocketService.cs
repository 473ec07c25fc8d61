using System.Net.Sockets;
using Microsoft.Extensions.Logging;
using Switch.Dataplane.Input;
using Switch.Host.Serving;
using Switch.Ports.Linux;

namespace Switch.Host.ControlSocket;

/// <summary>The control socket: one line of JSON in, one out.</summary>
/// <param name="chosenPath">Null for the first of the usual places that will do.</param>
internal sealed class ControlSocketService(string? chosenPath, string switchName, SocketHandler handler, ILogger log)
    : RequestServer
{
    protected override ReadOnlySpan<byte> Terminator => "\n"u8;

    protected override Socket? Listen()
    {
        if (chosenPath is not null)
            return Listen(chosenPath);

        string cause = "";
        foreach (string path in SocketPaths.Candidates(switchName))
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
            if (request is null)
                throw new InvalidInputException($"request: longer than the limit of {MaxRequestBytes} bytes");
            return await handler.AnswerAsync(SocketRequest.Parse(request), stopping);
        }
        catch (InvalidInputException error)
        {
            return Refusal(error.Errors);
        }
    }

    private static byte[] Refusal(IReadOnlyList<string> errors) =>
        JsonOutput.Object(json => json.WriteList("errors", errors, json.WriteStringValue), indented: false);

    private static Socket Listen(string path)
    {
        var socket = new Socket(AddressFamily.Unix, SocketType.Stream, ProtocolType.Unspecified);
        try
        {
            var endPoint = new UnixDomainSocketEndPoint(path);
            if (Posix.IsSocket(path) && SocketClient.IsStale(path))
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
            throw new IOException($"cannot listen on {path}: {WhyNot(path, error)}");
        }
    }

    private static string WhyNot(string path, Exception error)
    {
        if (error is not SocketException refusal)
            return SocketPaths.LengthRule;
        return refusal.SocketErrorCode switch
        {
            SocketError.AddressAlreadyInUse when Posix.IsSocket(path) => "another switch is using it",
            SocketError.AddressAlreadyInUse => "a file is in the way",
            SocketError.AddressNotAvailable => "its directory does not exist",
            _ => error.Message,
        };
    }
}
