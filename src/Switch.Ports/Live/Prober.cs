using System.Collections.Concurrent;
using System.Diagnostics;
using System.Text;
using Switch.Dataplane.Decision;
using Switch.Dataplane.Input;
using Switch.Dataplane.Probing;
using Switch.Wire;

namespace Switch.Ports.Live;

/// <summary>A switch's answer to an operator's probe.</summary>
internal sealed record ProbeAnswer(ProbeType Type, string Switch, int Ingress, int Egress);

/// <summary>What became of an operator's probe: an answer, a drop in this switch, or silence.</summary>
internal sealed record ProbeOutcome(ProbeAnswer? Answer, TimeSpan RoundTrip, DropReason Drop);

/// <summary>Sends an operator's probes, and matches the answers, which any worker may receive.</summary>
internal sealed class Prober
{
    private readonly ConcurrentDictionary<ulong, TaskCompletionSource<(ProbeAnswer, long)>> _waiting = [];
    private readonly Worker _sender;

    public Prober(Worker[] workers)
    {
        _sender = workers[0];
        foreach (Worker worker in workers)
            worker.Invoke(pipeline => pipeline.Probes.Listener = Take);
    }

    /// <param name="port">The access port whose host the probe stands in for.</param>
    public async Task<ProbeOutcome> SendAsync(int port, int epoch, byte hops, byte[] route, TimeSpan timeout, CancellationToken stopping)
    {
        ulong token = (ulong)Random.Shared.NextInt64() | ProbeEndpoint.OperatorToken;
        TaskCompletionSource<(ProbeAnswer, long)> waiter = _waiting[token] = new(TaskCreationOptions.RunContinuationsAsynchronously);
        try
        {
            (long sent, DropReason drop) = _sender.Invoke(pipeline =>
            {
                if (pipeline.LaneOf(port) is not { IsAccess: true } lane)
                    throw new InvalidInputException($"port {port} is not an access port, and a probe starts from one");
                (long, DropReason) result = (Stopwatch.GetTimestamp(), pipeline.Probes.Send(lane, epoch, hops, route, token));
                pipeline.Flush();
                return result;
            });
            if (drop != DropReason.None)
                return new ProbeOutcome(null, default, drop);
            (ProbeAnswer answer, long received) = await waiter.Task.WaitAsync(timeout, stopping);
            return new ProbeOutcome(answer, Stopwatch.GetElapsedTime(sent, received), DropReason.None);
        }
        catch (TimeoutException)
        {
            return new ProbeOutcome(null, default, DropReason.None);
        }
        finally
        {
            _waiting.TryRemove(token, out _);
        }
    }

    private bool Take(in Probe answer) =>
        _waiting.TryGetValue(answer.Token, out TaskCompletionSource<(ProbeAnswer, long)>? waiter)
        && waiter.TrySetResult((new ProbeAnswer(answer.Type, Encoding.UTF8.GetString(answer.Name), answer.Ingress, answer.Egress), Stopwatch.GetTimestamp()));
}
