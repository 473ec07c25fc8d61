using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Switch.Dataplane.Filters;

namespace Switch.Benchmarks;

/// <summary>
/// The best 64-bit scalar form that we could write: eight columns share each word of the route, in registers, with no
/// bounds checks.
/// </summary>
internal sealed class ScalarKernel
{
    private const int Group = 8;
    private readonly ulong[] _columns;
    private readonly int _words;
    private readonly int _groups;

    public ScalarKernel(FilterBank bank, int columns, int words)
    {
        _words = words;
        _groups = columns / Group;
        _columns = new ulong[(columns * words) << bank.Epsilon];
        ulong[] mask = new ulong[words];
        for (int matrix = 0; matrix < 1 << bank.Epsilon; matrix++)
        {
            for (int column = 0; column < columns; column++)
            {
                bank.CopyColumn(matrix, column, MemoryMarshal.AsBytes(mask.AsSpan()));
                int group = (matrix * _groups) + (column / Group);
                for (int word = 0; word < words; word++)
                {
                    int line = (group * words) + word;
                    _columns[(line * Group) + (column % Group)] = mask[word];
                }
            }
        }
    }

    /// <param name="route">Padded with zeros to whole words, which the vector kernel does not ask for.</param>
    public UInt128 Multiply(ReadOnlySpan<byte> route)
    {
        ref ulong line = ref _columns[(route[0] >> 4) * _groups * _words * Group];
        ReadOnlySpan<ulong> words = MemoryMarshal.Cast<byte, ulong>(route);
        UInt128 label = 0;
        for (int group = 0; group < _groups; group++)
        {
            ulong a = 0;
            ulong b = 0;
            ulong c = 0;
            ulong d = 0;
            ulong e = 0;
            ulong f = 0;
            ulong g = 0;
            ulong h = 0;
            foreach (ulong word in words)
            {
                a ^= word & line;
                b ^= word & Unsafe.Add(ref line, 1);
                c ^= word & Unsafe.Add(ref line, 2);
                d ^= word & Unsafe.Add(ref line, 3);
                e ^= word & Unsafe.Add(ref line, 4);
                f ^= word & Unsafe.Add(ref line, 5);
                g ^= word & Unsafe.Add(ref line, 6);
                h ^= word & Unsafe.Add(ref line, 7);
                line = ref Unsafe.Add(ref line, Group);
            }

            uint high = Parity(a, 7) | Parity(b, 6) | Parity(c, 5) | Parity(d, 4);
            uint low = Parity(e, 3) | Parity(f, 2) | Parity(g, 1) | Parity(h, 0);
            label = (label << Group) | (high | low);
        }

        return label;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static uint Parity(ulong sum, int position) => (uint)(BitOperations.PopCount(sum) & 1) << position;
}
