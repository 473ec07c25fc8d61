using System.Collections.Concurrent;
using System.Diagnostics;
using Switch.Dataplane.Forwarding;
using Switch.Ports.Linux;

namespace Switch.Ports.Live;

/// <summary>A forwarding thread. It polls while frames keep coming, and sleeps in the kernel when they stop.</summary>
internal sealed class Worker : IDisposable
{
    // Spinning pays only under load. After a lone frame it would keep the next switch on this core waiting.
    private const int FramesBeforeSpinning = 4 * Pipeline.BatchSize;
    private const int RetryMilliseconds = 1;
    private static readonly long SpinTicks = Stopwatch.Frequency / 50_000;
    private static readonly long TicksPerMillisecond = Stopwatch.Frequency / 1000;

    private readonly ConcurrentQueue<Action> _mailbox = [];
    private readonly Doorbell _doorbell = new();
    private readonly Thread _thread;
    private readonly Pipeline _pipeline;
    private readonly long _askedSpinTicks;
    private Lane[] _receiving = [];
    private Lane[] _sending = [];
    private PollEntry[] _waits = [];
    private bool _stopping;

    public Worker(int index, Snapshot snapshot, TimeSpan spin)
    {
        _askedSpinTicks = (long)(spin.TotalSeconds * Stopwatch.Frequency);
        _pipeline = new Pipeline(snapshot, _ => new PortBinding(null, new PortCounters()));
        Gather();
        _thread = new Thread(Run) { Name = $"xsr-worker-{index}", IsBackground = true };
        _thread.Start();
    }

    /// <summary>The clock of pipelines, in milliseconds.</summary>
    public static long Now => Stopwatch.GetTimestamp() / TicksPerMillisecond;

    public SpillBuffer Spill { get; } = new();

    /// <summary>Runs <paramref name="work"/> on the worker's thread, between two batches, and waits for it.</summary>
    public T Invoke<T>(Func<Pipeline, T> work)
    {
        var task = new Task<T>(() => work(_pipeline), TaskCreationOptions.RunContinuationsAsynchronously);
        _mailbox.Enqueue(() => task.RunSynchronously(TaskScheduler.Default));
        _doorbell.Ring();
        return task.GetAwaiter().GetResult();
    }

    public void Pin(int cpu) => Invoke(_ =>
    {
        ulong[] mask = new ulong[16];
        mask[cpu / 64] = 1UL << (cpu % 64);
        return Errno.Check(Libc.SetAffinity(0, mask.Length * sizeof(ulong), mask), $"pin a worker to CPU {cpu}, which \"cpus\" names");
    });

    /// <summary>Swaps the configuration. Frames that wait on a port that is being taken away are forwarded first.</summary>
    public void Configure(Snapshot snapshot, IReadOnlyDictionary<int, PortBinding> bindings) => Invoke(pipeline =>
    {
        HashSet<IPort?> staying = [.. bindings.Values.Select(binding => binding.Port)];
        foreach (Lane lane in _receiving.Where(lane => !staying.Contains(lane.Binding.Port)))
        {
            for (int left = OpenPort.RingFrames; left > 0 && pipeline.Poll(lane) is > 0 and int count;)
                left -= count;
        }

        pipeline.Now = Now;
        pipeline.Configure(snapshot, id => bindings[id]);
        Gather();
        return 0;
    });

    public void Dispose()
    {
        Invoke(_ => _stopping = true);
        _thread.Join();
        _doorbell.Dispose();
    }

    private static IChannel ChannelOf(Lane lane) => (IChannel)lane.Binding.Port!;

    private void Gather()
    {
        _sending = [.. _pipeline.Lanes.Where(lane => lane.IsUp)];
        _receiving = [.. _pipeline.Lanes.Where(lane => lane.Binding.Port is IChannel { Descriptors.Count: > 0 })];
        _waits = [.. _receiving.SelectMany(lane => ChannelOf(lane).Descriptors).Prepend(_doorbell.Descriptor).Select(descriptor => new PollEntry(descriptor))];
    }

    private void Run()
    {
        long sinceSleep = 0, idleSince = 0;
        while (!_stopping)
        {
            long ticks = Stopwatch.GetTimestamp();
            if (ticks / TicksPerMillisecond != _pipeline.Now)
                RetrySends();
            _pipeline.Now = ticks / TicksPerMillisecond;
            int frames = 0;
            foreach (Lane lane in _receiving)
                frames += _pipeline.Poll(lane);

            // After the ports, so that answers that have already come are seen before any path is judged.
            _pipeline.Tick();
            if (_mailbox.TryDequeue(out Action? work))
            {
                work();
            }
            else if (frames > 0)
            {
                (sinceSleep, idleSince) = (sinceSleep + frames, 0);
            }
            else if (sinceSleep > 0 && (idleSince == 0 ? 0 : ticks - idleSince) < Math.Max(_askedSpinTicks, sinceSleep < FramesBeforeSpinning ? 0 : SpinTicks))
            {
                idleSince = idleSince == 0 ? ticks : idleSince;
                Libc.Yield();
            }
            else
            {
                sinceSleep = 0;
                Sleep();
            }
        }
    }

    // This is poll and not epoll, which would make the kernel wake it for every frame even while it is busy.
    private void Sleep()
    {
        long timeout = _pipeline.NextTick is var next && next == long.MaxValue ? -1 : Math.Max(0, next - _pipeline.Now);
        if (RetrySends() && timeout != 0)
            timeout = RetryMilliseconds;
        if (Descriptor.WaitAny(_waits, (int)timeout) && _waits[0].Events != 0)
            _doorbell.Clear();
    }

    // True while frames still wait.
    private bool RetrySends()
    {
        bool waiting = false;
        foreach (Lane lane in _sending)
            waiting |= ChannelOf(lane).Retry(lane.Counters);
        return waiting;
    }
}
