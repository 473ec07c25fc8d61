using System.Runtime.InteropServices;
using Switch.Dataplane.Forwarding;

namespace Switch.Ports;

/// <summary>Holds one batch's frames that cannot be lent from a ring. A worker reads one port at a time, so its ports share one.</summary>
internal sealed class SpillBuffer
{
    /// <summary>The room that <see cref="Next"/> has: the longest frame, and a back end's own header before it.</summary>
    public const int Room = Frame.MaxMergedLength + 64;

    // A batch ends once it has used this much, so that its frames are still in the cache when they are cut.
    private const int BatchBytes = 3 * Frame.MaxLength;

    private readonly byte[] _memory = GC.AllocateUninitializedArray<byte>(BatchBytes + Room, pinned: true);
    private int _used;

    public bool HasRoom => _used + Room <= _memory.Length;

    public Frame Next => new(Marshal.UnsafeAddrOfPinnedArrayElement(_memory, _used), HasRoom ? Room : 0);

    /// <summary>Keeps the first bytes of <see cref="Next"/> until <see cref="Clear"/>.</summary>
    public Frame Keep(int length)
    {
        Frame kept = Next.Slice(0, length);
        _used += (length + 63) & ~63;
        return kept;
    }

    public void Clear() => _used = 0;
}
