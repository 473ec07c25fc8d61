using System.Runtime.CompilerServices;
using Switch.Dataplane.Decision;
using Switch.Dataplane.Frames;

namespace Switch.Dataplane.Forwarding;

/// <summary>
/// Takes the frames that <see cref="ShortRoutes"/> knows straight from one core port to another. It never drops.
/// It works in two passes: the first has no calls and no stores that depend on a label, so the processor overlaps
/// many frames.
/// </summary>
internal sealed class Shortcut(ShortRoutes routes, PortTable ports)
{
    // A port with a shaper is left out, since probes are to overtake the frames that wait there.
    private readonly Port?[] _corePorts = ports.ById(port => !port.IsAccess && port.Binding.Express is null);

    /// <summary>Reads each frame's label, and returns the bytes of all the frames.</summary>
    /// <param name="xors">Receives what to XOR with the ingress port's id, or 0.</param>
    [MethodImpl(MethodImplOptions.NoInlining)]
    public long Classify(ReadOnlySpan<Frame> frames, Span<int> xors)
    {
        ShortRoutes shortRoutes = routes;
        long bytes = 0;
        xors = xors[..frames.Length];
        for (int i = 0; i < frames.Length; i++)
        {
            ref readonly Frame frame = ref frames[i];
            bytes += frame.Length;
            xors[i] = frame.CardWork.IsPending ? 0 : shortRoutes.XorOf(frame.Bytes);
        }

        return bytes;
    }

    /// <summary>
    /// Queues frames from <paramref name="next"/> on, and returns the first that needs the whole way.
    /// </summary>
    [MethodImpl(MethodImplOptions.NoInlining)]
    public int Take(ReadOnlySpan<Frame> frames, ReadOnlySpan<int> xors, int ingress, int next)
    {
        Port?[] corePorts = _corePorts;
        xors = xors[..frames.Length];
        for (; (uint)next < (uint)frames.Length; next++)
        {
            int egress = ingress ^ xors[next];
            if (egress == ingress || (uint)egress >= (uint)corePorts.Length)
                break;
            Port? port = corePorts[egress];
            if (port is null || !port.TryEnqueue(frames[next]))
                break;
        }

        return next;
    }
}
