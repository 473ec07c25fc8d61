using System.Runtime.InteropServices;

namespace Switch.Dataplane.Frames;

/// <summary>
/// Memory for frames that the switch builds. A frame stays valid until a later <see cref="Take"/> runs out of room.
/// </summary>
/// <param name="beforeReuse">Must finish with every frame taken so far.</param>
internal sealed class FrameArena(Action beforeReuse, int capacity = FrameArena.TwoWrappedFrames)
{
    private const int TwoWrappedFrames = 2 * (Frame.MaxLength + 512);
    private const int CacheLine = 64;
    private readonly byte[] _memory = GC.AllocateUninitializedArray<byte>(capacity, pinned: true);
    private int _used;

    public bool HasRoomFor(int length) => _used + length <= _memory.Length;

    /// <summary>Ends the life of every frame taken so far.</summary>
    public void Clear() => _used = 0;

    public Frame Take(int length)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan((uint)length, (uint)_memory.Length, nameof(length));
        if (!HasRoomFor(length))
        {
            beforeReuse();
            Clear();
        }

        var frame = new Frame(Marshal.UnsafeAddrOfPinnedArrayElement(_memory, _used), length);
        _used += (length + CacheLine) & -CacheLine;
        return frame;
    }

    public Frame Copy(ReadOnlySpan<byte> bytes)
    {
        Frame frame = Take(bytes.Length);
        bytes.CopyTo(frame.Bytes);
        return frame;
    }
}
