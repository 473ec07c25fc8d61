using System.Net.Sockets;
using System.Text;

namespace Switch.LiveTests.Cards.Guests;

/// <summary>A Unix socket that QEMU connects to, once, for a talk in lines of text.</summary>
internal sealed class LineSocket : IDisposable
{
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(120);

    private readonly Socket _listener = new(AddressFamily.Unix, SocketType.Stream, ProtocolType.Unspecified);
    private StreamReader? _reader;

    public LineSocket(string path)
    {
        Path = path;
        _listener.Bind(new UnixDomainSocketEndPoint(path));
        _listener.Listen();
    }

    public string Path { get; }

    private StreamReader Reader => _reader ??= Accept();

    public void WriteLine(string line) => Reader.BaseStream.Write(Encoding.UTF8.GetBytes($"{line}\n"));

    /// <summary>Reads up to a line that starts with <paramref name="mark"/>.</summary>
    /// <returns>The lines before it, and the rest of that line.</returns>
    public (string Before, string After) ReadTo(string mark)
    {
        List<string> lines = [];
        while (Reader.ReadLine() is { } line)
        {
            if (line.StartsWith(mark, StringComparison.Ordinal))
                return (string.Join('\n', lines), line[mark.Length..]);
            lines.Add(line);
        }

        throw new IOException($"QEMU hung up:\n{string.Join('\n', lines)}");
    }

    public void Dispose()
    {
        _reader?.Dispose();
        _listener.Dispose();
    }

    private StreamReader Accept()
    {
        if (!_listener.Poll(Poll.Patience, SelectMode.SelectRead))
            throw new IOException("QEMU never connected");
        Socket socket = _listener.Accept();
        socket.ReceiveTimeout = (int)Patience.TotalMilliseconds;
        socket.SendTimeout = (int)Patience.TotalMilliseconds;
        return new StreamReader(new NetworkStream(socket, ownsSocket: true));
    }
}
