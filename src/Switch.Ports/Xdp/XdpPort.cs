using Switch.Dataplane.Configuration;
using Switch.Dataplane.Forwarding;
using Switch.Ports.Bpf;
using Switch.Ports.Linux;
using Switch.Ports.Packet;

namespace Switch.Ports.Xdp;

/// <summary>The AF_XDP back end: a socket on every queue, and a program that hands them every frame.</summary>
internal sealed class XdpPort : OpenPort
{
    private const int XdpDrop = 1;

    private readonly XdpSocket[] _sockets;
    private readonly BpfMap _socketMap;
    private readonly Descriptor _attachment;
    private readonly bool _multiBuffer;

    /// <param name="umemOf">Gives a worker's memory.</param>
    /// <param name="wantNative">Attach in the driver even where the generic path is the faster way to a socket.</param>
    public XdpPort(PortRequest request, Func<int, Umem> umemOf, bool wantNative, Resources resources)
        : base(request.Link, resources)
    {
        _socketMap = resources.Add(new BpfMap(MapType.Sockets, Link.Queues, sizeof(int)));
        _sockets = new XdpSocket[Link.Queues];

        // A worker with no queue here sends through a packet socket. One is opened in any case, for promiscuous mode.
        PacketSender[] senders = [.. Enumerable.Range(0, request.Workers).Select(_ => new PacketSender(request, resources))];
        IChannel[] channels = [.. senders];
        BoundSocket = senders[0].SendingSocket;
        foreach (IGrouping<int, int> queues in Enumerable.Range(0, Link.Queues).GroupBy(request.WorkerOf))
        {
            Umem umem = resources.Add(umemOf(queues.Key).Share());
            lock (umem.Opening)
            {
                foreach (int queue in queues)
                {
                    _sockets[queue] = XdpSocket.Open(Link, queue, umem, resources);
                    _socketMap.Write(queue, _sockets[queue].Descriptor.Value);
                }

                channels[queues.Key] = new XdpChannel([.. queues.Select(queue => _sockets[queue])], umem, request.Spills[queues.Key]);
            }
        }

        Channels = channels;
        _multiBuffer = _sockets.All(socket => socket.IsMultiBuffer);
        if (XdpSocket.PartsOf(Link) > (_multiBuffer ? XdpChannel.MostParts : 1))
            throw new PortException($"MTU {Link.Mtu} is more than AF_XDP can carry here: lower it, or use the packet back end");

        // On a veth the generic path is faster, but it cannot tell queues apart, nor make the peer cut its TSO frames.
        IsNative = wantNative || !Link.IsVeth || Link.Queues > 1 || request.IsAccess;
        try
        {
            _attachment = resources.Add(Attach());
        }
        catch (PortException error) when (IsNative && error.Errno != Errno.Busy && !_sockets[0].IsZeroCopy)
        {
            (IsNative, WhyNotNative) = (false, error.Message);
            _attachment = resources.Add(Attach());
        }
    }

    public override Backend Backend => Backend.Xdp;

    public override string Mode =>
        $"{(IsNative ? "native" : "generic")}, {(_sockets[0].IsZeroCopy ? "zero-copy" : "copy")}, {Link.Queues} {(Link.Queues == 1 ? "queue" : "queues")}";

    public override IReadOnlyList<IChannel> Channels { get; }

    public bool IsNative { get; }

    public string? WhyNotNative { get; }

    protected override int BoundSocket { get; }

    /// <summary>The chunks that a port needs of one worker's memory.</summary>
    public static int ChunksFor(PortRequest request, int worker) =>
        Enumerable.Range(0, request.Link.Queues).Count(queue => request.WorkerOf(queue) == worker) is > 0 and int queues
            ? (queues * XdpSocket.ReceiveSlotsFor(request.Link)) + XdpSocket.TransmitSlots + Pipeline.BatchSize
            : 0;

    public override long ReadKernelDrops() => _sockets.Sum(socket => socket.Drops);

    public override bool Suits(Link now) => base.Suits(now) && XdpSocket.PartsOf(now) <= XdpSocket.PartsOf(Link);

    /// <summary>Swaps in a program that runs <paramref name="first"/>, and hands what that leaves to the sockets. R6 holds the context.</summary>
    public void Run(Action<Assembler> first)
    {
        using Descriptor program = Load(first);
        BpfProgram.Replace(_attachment, program);
    }

    private Descriptor Attach()
    {
        using Descriptor program = Load(_ => { });
        return BpfProgram.Attach(program, Link, IsNative);
    }

    private Descriptor Load(Action<Assembler> first)
    {
        var code = new Assembler();
        code.Move(Register.R6, Register.R1);
        first(code);
        code.LoadMap(Register.R1, _socketMap.Descriptor);
        code.Load(Width.Bits32, Register.R2, Register.R6, 16 /* xdp_md.rx_queue_index */);
        code.Move(Register.R3, XdpDrop);
        code.Call(Helper.RedirectMap);
        code.Exit();

        // For a program that takes fragments, the generic path moves each frame to a whole new buffer, which costs a tenth
        // of the speed. Without that it joins them itself, and the socket still gets long frames in parts.
        return BpfProgram.LoadXdp(code, fragments: _multiBuffer && IsNative);
    }
}
