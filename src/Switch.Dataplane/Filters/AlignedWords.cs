using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Switch.Dataplane.Filters;

/// <summary>32-bit values that start on a cache line and never move, and that the collector still frees.</summary>
internal readonly struct AlignedWords
{
    private const int CacheLine = 64;
    private readonly uint[] _array;
    private readonly int _start;
    private readonly int _length;

    public AlignedWords(int length)
    {
        _array = GC.AllocateArray<uint>(length + (CacheLine / sizeof(uint)), pinned: true);
        nint address = Marshal.UnsafeAddrOfPinnedArrayElement(_array, 0);
        int bytesToNextLine = (int)(-address & (CacheLine - 1));
        _start = bytesToNextLine / sizeof(uint);
        _length = length;
    }

    public Span<uint> Span => _array.AsSpan(_start, _length);

    /// <summary>The start of <see cref="Span"/>, without its bounds check.</summary>
    public ref uint First => ref Unsafe.Add(ref MemoryMarshal.GetArrayDataReference(_array), (uint)_start);
}
