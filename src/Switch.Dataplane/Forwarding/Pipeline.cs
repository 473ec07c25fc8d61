using System.Numerics;
using System.Runtime.CompilerServices;
using System.Text;
using Switch.Dataplane.Configuration;
using Switch.Dataplane.Decision;
using Switch.Dataplane.Edge;
using Switch.Dataplane.Offloads;
using Switch.Dataplane.Probing;
using Switch.Wire;

namespace Switch.Dataplane.Forwarding;

/// <summary>
/// A frame's way through one switch, on one thread: port, parse, filter, verdict, port.
/// The daemon, replay and <c>explain</c> all run this. Time is in milliseconds, and comes from the caller.
/// </summary>
internal sealed class Pipeline
{
    public const int BatchSize = 64;

    private readonly Frame[] _batch = new Frame[BatchSize];
    private readonly int[] _ports = new int[SwitchConfig.MaxPortId + 1];
    private readonly FrameArena _segments;
    private readonly EdgeIngress _edgeIngress;
    private readonly EdgeEgress _edgeEgress;
    private Lane?[] _lanes = [];
    private Lane?[] _coreLanes = [];
    private ulong[] _waiting = [];

    public Pipeline(Snapshot snapshot, Func<int, PortBinding> bind)
    {
        _segments = new FrameArena(Flush);
        Built = new FrameArena(Flush);
        _edgeIngress = new EdgeIngress(this);
        _edgeEgress = new EdgeEgress(this);
        Probes = new ProbeEndpoint(this);
        Snapshot = snapshot;
        Configure(snapshot, bind);
    }

    public Snapshot Snapshot { get; private set; }

    public Lane[] Lanes { get; private set; } = [];

    public ProbeEndpoint Probes { get; }

    public long Now { get; set; }

    /// <summary>When <see cref="Tick"/> next has work, or <see cref="long.MaxValue"/>.</summary>
    public long NextTick => Snapshot.Edge?.Monitor.NextDue ?? long.MaxValue;

    /// <summary>
    /// Memory for wrapped frames and probes. Segments have an arena of their own,
    /// so that wrapping one can never overwrite it.
    /// </summary>
    public FrameArena Built { get; }

    public Lane? LaneOf(int id) => (uint)id < (uint)_lanes.Length ? _lanes[id] : null;

    /// <param name="bind">Gives the port for each id in the snapshot.</param>
    public void Configure(Snapshot snapshot, Func<int, PortBinding> bind)
    {
        Snapshot = snapshot;
        int ids = snapshot.Config.Ports.Max(port => port.Id) + 1;
        _waiting = new ulong[(ids + 63) / 64];
        Lanes = [.. snapshot.Config.Ports.Select(port => new Lane(port.Id, port.Role == PortRole.Access, bind(port.Id), _waiting))];
        _lanes = new Lane?[ids];
        foreach (Lane lane in Lanes)
            _lanes[lane.Id] = lane;
        _coreLanes = [.. _lanes.Select(lane => lane is { IsAccess: false } ? lane : null)];
        Probes.Name = Encoding.UTF8.GetBytes(snapshot.Config.Name);
        snapshot.Edge?.Monitor.NotePorts(snapshot.Edge.Paths, id => LaneOf(id) is { IsUp: true }, Now);
    }

    /// <summary>Forwards one batch from a port, and returns its size.</summary>
    public int Poll(Lane ingress)
    {
        IPort port = ingress.Binding.Port!;
        int count = port.Receive(_batch, ingress.Counters);
        if (count > 0)
        {
            Process(_batch.AsSpan(0, count), ingress);
            port.Release();
        }

        return count;
    }

    /// <summary>Forwards up to a batch of frames that arrived on one port. It has finished with them when it returns.</summary>
    [SkipLocalsInit]
    public void Process(ReadOnlySpan<Frame> frames, Lane ingress)
    {
        // Two passes: the first has no calls and no stores that depend on a label, so the processor overlaps many frames.
        Span<int> xors = (stackalloc int[BatchSize])[..frames.Length];
        ingress.Counters.ReceivedBytes += Classify(frames, Snapshot.ShortRoutes, xors);
        ingress.Counters.Received += frames.Length;
        Lane?[] shortcuts = ingress.IsAccess ? [] : _coreLanes;
        for (int i = 0; (i = TakeShortcuts(frames, xors, shortcuts, ingress.Id, i)) < frames.Length; i++)
            Accept(frames[i], ingress);
        Flush();
    }

    /// <summary>Sends the probes that are due.</summary>
    public void Tick()
    {
        if (Now < NextTick)
            return;
        Snapshot.Edge!.Monitor.Tick(Now, Probes);
        Flush();
    }

    /// <summary>Decides on an XSR frame and queues its copies. Returns why it was dropped, if it was.</summary>
    public DropReason Forward(Frame frame, Lane ingress)
    {
        Verdict verdict = Snapshot.Forwarder.Decide(frame.Bytes, ingress.Id, _ports, out ParsedFrame parsed);
        DropReason drop = verdict.Drop;
        bool probe = parsed.Next == NextProtocol.Probe && parsed.Header.Kind == LabelKind.Unicast;
        if (probe && drop == DropReason.HopLimit)
            drop = Probes.Expire(frame, parsed, ingress, _ports);
        else if (probe && drop == DropReason.None && _lanes[_ports[0]]!.IsAccess)
            drop = Probes.Arrive(frame, parsed, ingress, _ports[0]);
        else if (drop == DropReason.None)
            drop = Fan(frame, parsed, _ports.AsSpan(0, verdict.Count));

        if (drop != DropReason.None)
            ingress.Counters.Drop(drop);
        return drop;
    }

    public void Flush()
    {
        for (int word = 0; word < _waiting.Length; word++)
        {
            for (ulong ids = _waiting[word]; ids != 0; ids &= ids - 1)
                _lanes[(64 * word) + BitOperations.TrailingZeroCount(ids)]!.Flush();
            _waiting[word] = 0;
        }
    }

    // Returns the frames' bytes.
    [MethodImpl(MethodImplOptions.NoInlining)]
    private static long Classify(ReadOnlySpan<Frame> frames, ShortRoutes shortRoutes, Span<int> xors)
    {
        long bytes = 0;
        xors = xors[..frames.Length];
        for (int i = 0; i < frames.Length; i++)
        {
            ref readonly Frame frame = ref frames[i];
            bytes += frame.Length;
            xors[i] = frame.Offload.IsPending ? 0 : shortRoutes.XorOf(frame.Bytes);
        }

        return bytes;
    }

    // Queues frames from the given one on, and returns the first that needs the whole way.
    [MethodImpl(MethodImplOptions.NoInlining)]
    private static int TakeShortcuts(ReadOnlySpan<Frame> frames, ReadOnlySpan<int> xors, Lane?[] lanes, int ingress, int next)
    {
        xors = xors[..frames.Length];
        for (; (uint)next < (uint)frames.Length; next++)
        {
            int egress = ingress ^ xors[next];
            if (egress == ingress || (uint)egress >= (uint)lanes.Length || lanes[egress] is not { } lane || !lane.TryEnqueue(frames[next]))
                break;
        }

        return next;
    }

    private static void DropMerged(Lane ingress, DropReason reason, MergeObstacles obstacle)
    {
        ingress.Counters.Drop(reason);
        ingress.Counters.MergeObstacles |= obstacle;
    }

    private void Accept(in Frame frame, Lane ingress)
    {
        OffloadRequest offload = OffloadInference.RequestOf(frame, ingress.Binding);
        if (offload.SegmentSize > 0)
            RouteSegments(frame, offload, ingress);
        else if (offload.IsUnlocated)
            DropMerged(ingress, DropReason.TooBig, MergeObstacles.NoSegmentSize);
        else if (frame.Length > Frame.MaxLength)
            DropMerged(ingress, DropReason.TooBig, MergeObstacles.UnknownHeaders);
        else if (offload.IsPending && !Checksum.TryFinish(frame.Bytes, offload))
            ingress.Counters.Drop(DropReason.BadOffload);
        else
            Route(frame, ingress);
    }

    private void RouteSegments(in Frame frame, OffloadRequest offload, Lane ingress)
    {
        if (!Segmenter.TryStart(frame.Bytes, offload, out Segmenter segmenter))
        {
            DropMerged(ingress, DropReason.BadOffload, MergeObstacles.UnknownHeaders);
            return;
        }

        while (segmenter.NextLength is > 0 and int length)
        {
            Frame segment = _segments.Take(length);
            segmenter.WriteNext(segment.Bytes);
            Route(segment, ingress);
        }
    }

    private void Route(Frame frame, Lane ingress)
    {
        if (ingress.IsAccess)
            _edgeIngress.Accept(frame, ingress);
        else
            Forward(frame, ingress);
    }

    private DropReason Fan(Frame frame, in ParsedFrame parsed, Span<int> ports)
    {
        if (parsed.Header.Hops != 0)
            frame.Bytes[parsed.HeaderOffset + XsrHeader.HopsOffset]--;

        int access = 0;
        foreach (int port in ports)
        {
            Lane lane = _lanes[port]!;
            if (lane.IsAccess)
                ports[access++] = port;
            else
                lane.Enqueue(frame);
        }

        return access == 0 ? DropReason.None : _edgeEgress.Deliver(frame, parsed, ports[..access]);
    }
}
