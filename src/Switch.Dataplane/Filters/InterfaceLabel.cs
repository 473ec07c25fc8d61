using System.Runtime.CompilerServices;
using Switch.Dataplane.Configuration;

namespace Switch.Dataplane.Filters;

/// <summary>
/// The label <c>L = P · M[e]</c> of one frame. A block of it is computed only when one of its bits is asked for.
/// </summary>
internal ref struct InterfaceLabel(FilterBank bank, ReadOnlySpan<byte> route, Span<ushort> scratch)
{
    /// <summary>
    /// Enough for a guard, the longest prefix and a bitmap of every port, plus the block that <see cref="Read"/> peeks
    /// at.
    /// </summary>
    public const int ScratchLength =
        ((SwitchConfig.MaxPrefixLength + SwitchConfig.MaxPortId + 1) / FilterBank.BlockColumns) + 2;

    private readonly ReadOnlySpan<byte> _route = route;
    private readonly Span<ushort> _blocks = scratch;
    private int _computed;

    /// <summary>The number of bits that the bank has.</summary>
    public readonly int Length => bank.Columns;

    /// <summary>Computes the first <paramref name="bits"/> bits, which must be at most <see cref="Length"/>.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Compute(int bits)
    {
        int needed = FilterBank.BlocksFor(bits);
        if (needed <= _computed)
            return;
        FilterKernel.Multiply(bank, _route, _computed, _blocks[_computed..needed]);
        _computed = needed;
    }

    /// <summary>Up to 16 bits, the first of them highest.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public int Read(int start, int count)
    {
        Compute(start + count);
        int block = start >> 4;
        uint window = ((uint)_blocks[block] << 16) | _blocks[block + 1];
        ulong fromStart = window << (start & 15);
        return (int)(fromStart >> (32 - count));
    }
}
