using System.Net;
using System.Net.Sockets;
using System.Security.Cryptography;

namespace Switch.LiveTests.Cards;

/// <summary>Two ordinary hosts, with their default offloads, and the traffic between them.</summary>
internal sealed class HostPair
{
    private const int PingHeaders = 28;
    private const int PingsInARun = 15;
    private const int TransferBytes = 1_000_001;

    // The speed of emulation depends on what else the machine does. This only bounds a transfer that has died.
    private static readonly TimeSpan TransferPatience = TimeSpan.FromSeconds(40);

    private readonly Node _first;
    private readonly Node _second;
    private readonly string _secondAddress = Testbed.AddressOf(1);

    public HostPair(Node first, string firstInterface, Node second, string secondInterface)
    {
        (_first, _second) = (first, second);
        first.Run("ip", "address", "add", $"{Testbed.AddressOf(0)}/16", "dev", firstInterface);
        second.Run("ip", "address", "add", $"{_secondAddress}/16", "dev", secondInterface);
    }

    /// <summary>Whether this many pings, each filling the MTU, are all answered.</summary>
    public bool Pings(int mtu, int count = 1)
    {
        using ChildProcess ping = StartPing($"-c {count} -i 0.02 -W 0.5 -M do -s {mtu - PingHeaders}");
        ping.WaitForExit();
        return ping.Output.Contains($" {count} received");
    }

    /// <summary>Whether a run of pings loses none. The first is alone, so that a dead network answers soon.</summary>
    public bool PingsSteadily(int mtu) => Pings(mtu) && Pings(mtu, PingsInARun);

    /// <summary>Keeps traffic going until it is disposed of, or for five minutes.</summary>
    public ChildProcess StartTraffic() => StartPing("-c 15000 -i 0.02 -s 1000");

    /// <summary>Sends random bytes each way over one TCP connection, and demands the same bytes.</summary>
    public async Task Transfer()
    {
        using var patience = new CancellationTokenSource(TransferPatience);
        using Socket listener = _second.Enter(NewSocket);
        using Socket client = _first.Enter(NewSocket);
        listener.Bind(new IPEndPoint(IPAddress.Parse(_secondAddress), 0));
        listener.Listen();
        await client.ConnectAsync(listener.LocalEndPoint!, patience.Token);
        using Socket server = await listener.AcceptAsync(patience.Token);
        await Send(client, server, patience.Token);
        await Send(server, client, patience.Token);
    }

    private static Socket NewSocket() => new(AddressFamily.InterNetwork, SocketType.Stream, ProtocolType.Tcp);

    private static async Task Send(Socket from, Socket to, CancellationToken patience)
    {
        byte[] sent = RandomNumberGenerator.GetBytes(TransferBytes);
        byte[] received = new byte[TransferBytes];
        await using var outgoing = new NetworkStream(from);
        await using var incoming = new NetworkStream(to);
        Task sending = outgoing.WriteAsync(sent, patience).AsTask();
        Task receiving = incoming.ReadExactlyAsync(received, patience).AsTask();
        Task both = Task.WhenAll(sending, receiving);
        await both.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        Assert.False(both.IsCanceled, $"TCP from {from.LocalEndPoint} crawls, or is dead");
        await both;
        Assert.Equal(SHA256.HashData(sent), SHA256.HashData(received));
    }

    private ChildProcess StartPing(string options) =>
        _first.Enter(() => new ChildProcess(["ping", "-q", .. options.Split(' '), _secondAddress]));
}
