using System.Buffers.Binary;
using Switch.Dataplane.Configuration;
using Switch.Dataplane.Decision;
using Switch.Ports.Packet;
using Switch.Wire;

namespace Switch.LiveTests.Rigs;

/// <summary>One switch, with a tap at the far end of each port's veth.</summary>
internal sealed class Star : IDisposable
{
    private readonly Dictionary<int, Tap> _taps = [];
    private readonly string _backend;
    private Daemon? _daemon;

    public Star(string backend, SwitchConfig? config = null, int mtu = 1500, int queues = 1)
    {
        Needs.Backend(backend);
        _backend = backend;
        Config = config ?? Plain(3);
        foreach (PortConfig port in Config.Ports)
            Plug(port.Id, mtu, queues);
    }

    public Testbed Testbed { get; } = new([Repository.Xsr]);

    public SwitchConfig Config { get; set; }

    public Node Inside => Testbed[Config.Name];

    public Node Outside => Testbed["outside"];

    public Daemon Daemon => _daemon ?? throw new InvalidOperationException("The switch has not been started.");

    public Tap this[int port] => _taps[port];

    public static SwitchConfig Plain(int ports) =>
        new()
        {
            Name = "s1",
            Epsilon = 4,
            Ports = [.. Enumerable.Range(0, ports).Select(id => new PortConfig(id, $"sw{id}"))],
            Banks = [new BankConfig(0) { Seed = "star" }],
        };

    /// <summary>A numbered frame from one port to others, by a route that is found by trial.</summary>
    public static Func<int, byte[]> Frames(
        SwitchConfig config,
        int from,
        int[] to,
        int length = 60,
        Carrier carrier = Carrier.Ethernet,
        byte hops = 0
    )
    {
        var forwarder = new Forwarder(config);
        int[] ports = new int[config.Ports.Count];
        byte[] header = Enumerable
            .Range(0, 1 << 24)
            .Select(route =>
                XsrHeader
                    .Write(
                        new byte[8],
                        to.Length == 1 ? LabelKind.Unicast : LabelKind.Tree,
                        config.Banks[0].Epoch,
                        NextProtocol.None,
                        hops,
                        BitConverter.GetBytes(route).AsSpan(0, 3)
                    )
                    .Bytes.ToArray()
            )
            .First(bytes =>
                XsrHeader.TryRead(bytes, out XsrHeader candidate)
                && ports.AsSpan(0, forwarder.Decide(candidate, from, ports).Count).SequenceEqual(to)
            );
        return number =>
        {
            byte[] payload = new byte[Math.Max(4, length - FrameBuilder.Overhead(carrier, 3))];
            new Random(number).NextBytes(payload);
            BinaryPrimitives.WriteInt32BigEndian(payload, number);
            byte[] frame = new byte[FrameBuilder.Overhead(carrier, 3) + payload.Length];
            XsrHeader.TryRead(header, out XsrHeader view);
            FrameBuilder.Write(
                frame,
                carrier,
                config.Carriers,
                0x0200_0000_0002,
                0x0200_0000_0100 + (ulong)(number % 16),
                view,
                payload
            );
            return frame;
        };
    }

    public byte[][] Frames(int from, int to, int count, int length = 60, Carrier carrier = Carrier.Ethernet) =>
        [.. Enumerable.Range(0, count).Select(Frames(Config, from, [to], length, carrier))];

    /// <summary>Makes a port's veth pair: <c>sw</c> and its id inside, <c>tap</c> and its id outside.</summary>
    public void Plug(int port, int mtu = 1500, int queues = 1)
    {
        Node.Connect(Inside, $"sw{port}", Outside, $"tap{port}", mtu, queues);
        _taps[port] = Outside.Listen($"tap{port}");
    }

    public Star Launch(params string[] flags)
    {
        _daemon = new Daemon(Testbed.Launch(Config, ["--backend", _backend, .. flags]), Testbed.SocketOf(Config.Name));
        return this;
    }

    public Star Start(params string[] flags)
    {
        Launch(flags).Daemon.Process.WaitFor("forwarding on");
        return this;
    }

    /// <summary>Sends frames from one port to another, and expects them whole and in order.</summary>
    public void Pass(int from, int to, int count = 1, int length = 60)
    {
        byte[][] frames = Frames(from, to, count, length);
        this[from].SendAll(frames);
        this[to].Expect(frames);
    }

    /// <summary>Waits until the switch has taken in this many frames, then checks that no tap holds any more.</summary>
    public void ExpectQuiet(long received)
    {
        Wait.UntilEqual(received, () => Daemon.Count("received"));
        Assert.All(_taps.Values, tap => Assert.Null(tap.TryReceive()));
    }

    public void Dispose() => Testbed.Dispose();
}
