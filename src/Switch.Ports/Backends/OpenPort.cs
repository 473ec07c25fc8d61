using Switch.Dataplane.Configuration;
using Switch.Dataplane.Frames;
using Switch.Ports.Linux;

namespace Switch.Ports.Backends;

/// <summary>The frames that the kernel has dropped on their way in, since a port was opened.</summary>
/// <param name="Obstacles">Set if some of them are known to have been merged frames.</param>
internal readonly record struct KernelDrops(long Count, MergeObstacles Obstacles = MergeObstacles.None);

/// <summary>
/// An interface that a back end has opened. Dispose it only after every worker has let go of its channel.
/// </summary>
internal abstract class OpenPort(Link link, Resources resources) : IDisposable
{
    /// <summary>
    /// The frames that each receive ring holds, and so the burst that a stalled switch does not lose.
    /// </summary>
    public const int RingFrames = 1024;

    /// <summary>The interface as it was just before it was opened.</summary>
    public Link Link => link;

    public bool IsOpen { get; private set; } = true;

    public abstract Backend Backend { get; }

    /// <summary>How the back end works on this interface, for people.</summary>
    public abstract string Mode { get; }

    /// <summary>One for each worker.</summary>
    public abstract IReadOnlyList<IKernelChannel> Channels { get; }

    /// <summary>A packet socket that is bound to the interface. Every back end has one.</summary>
    protected abstract int BoundSocket { get; }

    public abstract KernelDrops ReadKernelDrops();

    /// <summary>False if the interface has changed so that it must be opened again.</summary>
    public virtual bool Suits(Link now) => now.Index == link.Index && PacketSocket.IsBound(BoundSocket);

    /// <summary>Opens something more, which is closed with the port.</summary>
    public T OpenBeside<T>(Func<Resources, T> open) => resources.Nest(open);

    public void Dispose()
    {
        IsOpen = false;
        resources.Dispose();
    }
}
