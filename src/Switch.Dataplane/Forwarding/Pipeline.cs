using System.Diagnostics.CodeAnalysis;
using System.Runtime.CompilerServices;
using Switch.Dataplane.Configuration;
using Switch.Dataplane.Decision;
using Switch.Dataplane.Edge;
using Switch.Dataplane.Frames;
using Switch.Dataplane.Probing;
using Switch.Dataplane.Protection;
using Switch.Dataplane.Segmentation;
using Switch.Wire;

namespace Switch.Dataplane.Forwarding;

/// <summary>
/// A frame's way through one switch, on one thread. The daemon, replay and <c>explain</c> all run this.
/// <list type="number">
/// <item><see cref="Shortcut"/> takes the commonest frames from core port to core port.</item>
/// <item><see cref="SoftwareCard"/> finishes checksums, and cuts merged frames.</item>
/// <item><see cref="EdgeIngress"/> says where a host's frame goes, and <see cref="Wrapper"/> gives it a label.</item>
/// <item><see cref="Forwarder"/> reads the label, and gives a verdict.</item>
/// <item><see cref="ProbeEndpoint"/> takes probes that end here, and <see cref="EdgeEgress"/> unwraps for hosts.</item>
/// <item>Each <see cref="Port"/> sends what has been queued for it.</item>
/// </list>
/// A stage only says what became of a frame. Moving it on, and counting it, is done here.
/// </summary>
[SkipLocalsInit]
internal sealed class Pipeline
{
    private readonly Frame[] _batch = new Frame[Batch.Size];
    private readonly int[] _egressIds = new int[SwitchConfig.MaxPortId + 1];
    private readonly List<DueProbe> _dueProbes = [];
    private readonly AnswerLimit _answerLimit = new();

    // Segments have an arena of their own, so that wrapping one can never overwrite it.
    private readonly FrameArena _segments;
    private readonly FrameArena _built;
    private Stages _stages;

    /// <param name="bind">Gives what stands behind each port id of the snapshot.</param>
    public Pipeline(Snapshot snapshot, Func<int, PortBinding> bind)
    {
        _segments = new FrameArena(beforeReuse: Flush);
        _built = new FrameArena(beforeReuse: Flush);
        Configure(snapshot, bind);
    }

    public Snapshot Snapshot { get; private set; }

    public PortTable Ports { get; private set; }

    /// <summary>The time in milliseconds, which the caller keeps up to date.</summary>
    public long Now { get; set; }

    /// <summary>When <see cref="Tick"/> next has work, or <see cref="long.MaxValue"/>.</summary>
    public long NextTick => Snapshot.Edge?.Monitor.NextDue ?? long.MaxValue;

    /// <summary>Is given the answers to operators' probes.</summary>
    public ProbeListener? OperatorListener { get; set; }

    /// <summary>Moves to another snapshot, or another state of the ports, between two batches.</summary>
    [MemberNotNull(nameof(Snapshot), nameof(Ports), nameof(_stages))]
    public void Configure(Snapshot snapshot, Func<int, PortBinding> bind)
    {
        Snapshot = snapshot;
        Ports = new PortTable(snapshot.Config.Ports, bind);
        _stages = new Stages(snapshot, Ports, _built, _answerLimit, TakeAnswer);
        if (snapshot.Edge is { } edge)
            edge.Monitor.NotePorts(edge.Routes.Paths, id => Ports.Find(id) is { IsUp: true }, Now);
    }

    /// <summary>Forwards one batch from a port, and returns its size.</summary>
    public int Poll(Port ingress)
    {
        IChannel channel = ingress.Binding.Channel!;
        int count = channel.Receive(_batch, ingress.Counters);
        if (count > 0)
        {
            Process(_batch.AsSpan(0, count), ingress);
            channel.Release();
        }

        return count;
    }

    /// <summary>Forwards up to a batch of frames from one port. It has finished with them when it returns.</summary>
    public void Process(ReadOnlySpan<Frame> frames, Port ingress)
    {
        if (ingress.IsAccess)
            ProcessFromHosts(frames, ingress);
        else
            ProcessFromCore(frames, ingress);
        Flush();
    }

    /// <summary>Sends the path monitor's probes that are due.</summary>
    public void Tick()
    {
        if (Now < NextTick)
            return;

        EdgeState edge = Snapshot.Edge!;
        _dueProbes.Clear();
        edge.Monitor.Tick(Now, _dueProbes);
        Span<byte> scratch = stackalloc byte[XsrHeader.MaxRouteLength];
        foreach (DueProbe due in _dueProbes)
            Send(new ProbeRequest(due.Path.ProbePort, edge.Routes.Epoch, due.Path.FirstRoute(scratch), due.Token));
        Flush();
    }

    /// <summary>Queues a probe until the next <see cref="Flush"/>.</summary>
    /// <returns>Why the decision dropped it, if it did. A port that refuses it only counts that.</returns>
    public DropReason Send(scoped in ProbeRequest request) =>
        Forward(request.Build(Snapshot.Edge!.Routes, _built), Ports[request.Port]);

    public void Flush() => Ports.Flush();

    private static DropReason Count(DropReason drop, Port ingress)
    {
        if (drop != DropReason.None)
            ingress.Counters.Drop(drop);
        return drop;
    }

    private void ProcessFromHosts(ReadOnlySpan<Frame> frames, Port ingress)
    {
        ingress.Counters.Received += frames.Length;
        foreach (ref readonly Frame frame in frames)
        {
            ingress.Counters.ReceivedBytes += frame.Length;
            Accept(frame, ingress);
        }
    }

    private void ProcessFromCore(ReadOnlySpan<Frame> frames, Port ingress)
    {
        Shortcut shortcut = _stages.Shortcut;
        Span<int> xors = stackalloc int[Batch.Size];
        ingress.Counters.Received += frames.Length;
        ingress.Counters.ReceivedBytes += shortcut.Classify(frames, xors);

        int next = shortcut.Take(frames, xors, ingress.Id, 0);
        while (next < frames.Length)
        {
            Accept(frames[next], ingress);
            next = shortcut.Take(frames, xors, ingress.Id, next + 1);
        }
    }

    // Takes a frame as it arrived.
    private void Accept(in Frame frame, Port ingress)
    {
        if (SoftwareCard.HasWork(frame, ingress.Binding, out CardWork work))
            FinishAndRoute(frame, work, ingress);
        else
            Route(frame, ingress);
    }

    private void FinishAndRoute(in Frame frame, CardWork work, Port ingress)
    {
        DropReason drop = SoftwareCard.Start(frame, work, ingress.Counters, out Segmenter segments);
        if (Count(drop, ingress) != DropReason.None)
            return;

        bool staysWhole = segments.NextLength == 0;
        if (staysWhole)
            Route(frame, ingress);
        while (segments.NextLength > 0)
        {
            Frame segment = _segments.Take(segments.NextLength);
            segments.WriteNext(segment.Bytes);
            Route(segment, ingress);
        }
    }

    // Takes a frame as it would be on a wire.
    private void Route(Frame frame, Port ingress)
    {
        if (ingress.IsAccess)
            Admit(frame, ingress);
        else
            Forward(frame, ingress);
    }

    // Takes a host's frame.
    private void Admit(Frame frame, Port ingress)
    {
        DropReason drop = _stages.Ingress.Admit(frame.Bytes, ingress.Id, Now, out ReadOnlySpan<Copy> copies);
        Count(drop, ingress);
        foreach (ref readonly Copy copy in copies)
        {
            if (copy.IsLocal)
                Ports[copy.Port].Enqueue(frame);
            else
                Forward(_stages.Wrapper.Wrap(frame.Bytes, ingress.Id, copy), ingress);
        }
    }

    // Takes an XSR frame, and returns why it was dropped, if it was.
    private DropReason Forward(Frame frame, Port ingress)
    {
        Verdict verdict = _stages.Forwarder.Decide(frame.Bytes, ingress.Id, _egressIds, out ParsedFrame parsed);
        bool isProbe = parsed.Next == NextProtocol.Probe && parsed.Header.Kind == LabelKind.Unicast;
        if (isProbe && verdict.Drop == DropReason.HopLimit)
            return Conclude(_stages.Probes.Expire(frame, parsed, ingress, Now), ingress);
        if (verdict.Drop != DropReason.None)
            return Count(verdict.Drop, ingress);
        if (isProbe && Ports[_egressIds[0]].IsAccess)
            return Conclude(_stages.Probes.Arrive(frame, parsed, ingress, _egressIds[0], Now), ingress);

        if (parsed.Header.Hops != 0)
            frame.Bytes[parsed.HeaderOffset + XsrHeader.HopsOffset]--;
        Span<int> accessIds = QueueOnCorePorts(frame, _egressIds.AsSpan(0, verdict.Count));
        return accessIds.IsEmpty ? DropReason.None : Count(Deliver(frame, parsed, accessIds), ingress);
    }

    // Returns the ids that are left, which are those of access ports.
    private Span<int> QueueOnCorePorts(Frame frame, Span<int> ids)
    {
        PortTable ports = Ports;
        int left = 0;
        foreach (int id in ids)
        {
            Port port = ports[id];
            if (port.IsAccess)
                ids[left++] = id;
            else
                port.Enqueue(frame);
        }

        return ids[..left];
    }

    private DropReason Deliver(Frame frame, in ParsedFrame parsed, Span<int> accessIds)
    {
        Delivery delivery = _stages.Egress.Unwrap(frame, parsed, accessIds, Now);
        foreach (int id in delivery.Ports)
            Ports[id].Enqueue(delivery.Frame);
        return delivery.Drop;
    }

    private static DropReason Conclude(ProbeEnd end, Port ingress)
    {
        if (end.Drop == DropReason.None)
            ingress.Counters.Probes++;
        if (end.Answer is { } answer)
            ingress.Enqueue(answer);
        return Count(end.Drop, ingress);
    }

    private bool TakeAnswer(in Probe answer)
    {
        bool isOperators = (answer.Token & ProbeRequest.OperatorToken) != 0;
        return isOperators
            ? OperatorListener?.Invoke(answer) == true
            : Snapshot.Edge!.Monitor.Answered(answer.Token, Now);
    }
}
