using Switch.Dataplane.Configuration;
using Switch.Dataplane.Forwarding;

namespace Switch.Host.Commands.Replay;

/// <summary>
/// Merges captures by time, and runs them through a switch. A copy leaves at the time that its frame arrived.
/// </summary>
internal sealed class Replayer
{
    private const int FramesPerReport = 4096;
    private long _time;

    public Replayer(SwitchConfig config, PortFiles output) =>
        Switch = new MemorySwitch(config, (port, frame) => output.Write(port, _time, frame));

    public MemorySwitch Switch { get; }

    /// <param name="inputs">Each keeps its own order. Between equal times, the earlier input goes first.</param>
    /// <param name="progress">Is told, now and then, how many bytes of the files have been read.</param>
    public void Run(IReadOnlyList<CaptureInput> inputs, Action<long> progress, CancellationToken cancel)
    {
        var waiting = new PriorityQueue<int, (long Time, int Index)>();
        for (int i = 0; i < inputs.Count; i++)
        {
            if (inputs[i].MoveNext())
                waiting.Enqueue(i, (inputs[i].Time, i));
        }

        long frames = 0;
        while (waiting.TryDequeue(out int index, out _))
        {
            cancel.ThrowIfCancellationRequested();
            CaptureInput input = inputs[index];
            _time = input.Time;
            input.Deliver(Switch);
            if (input.MoveNext())
                waiting.Enqueue(index, (input.Time, index));

            frames++;
            if (frames % FramesPerReport == 0 || waiting.Count == 0)
                progress(inputs.Sum(each => each.Position));
        }
    }
}
