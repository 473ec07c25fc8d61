using System.Numerics;

namespace Switch.Dataplane.Filters;

/// <summary>The specification of the kernels, one column at a time.</summary>
internal static class ReferenceKernel
{
    /// <summary>
    /// Bit <paramref name="column"/> of the interface label: the parity of the route AND that column.
    /// </summary>
    public static int LabelBit(FilterBank bank, ReadOnlySpan<byte> route, int column)
    {
        Span<byte> mask = stackalloc byte[route.Length];
        bank.CopyColumn(route[0] >> (8 - bank.Epsilon), column, mask);
        uint sum = 0;
        for (int i = 0; i < route.Length; i++)
            sum ^= (uint)(route[i] & mask[i]);
        return BitOperations.PopCount(sum) & 1;
    }
}
