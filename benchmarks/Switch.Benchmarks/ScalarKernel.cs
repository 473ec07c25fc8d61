using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Switch.Dataplane.Filters;

namespace Switch.Benchmarks;

/// <summary>The best 64-bit scalar form that we could write: eight columns share each word of the route, in registers, with no bounds checks.</summary>
internal sealed class ScalarKernel
{
    private const int Group = 8;
    private readonly ulong[] _columns;
    private readonly int _words;
    private readonly int _groups;

    public ScalarKernel(FilterBank bank, int columns, int words)
    {
        (_words, _groups) = (words, columns / Group);
        _columns = new ulong[(columns * words) << bank.Epsilon];
        ulong[] mask = new ulong[words];
        for (int matrix = 0; matrix < 1 << bank.Epsilon; matrix++)
        {
            for (int column = 0; column < columns; column++)
            {
                bank.CopyColumn(matrix, column, MemoryMarshal.AsBytes(mask.AsSpan()));
                for (int word = 0; word < words; word++)
                {
                    _columns[(((((matrix * _groups) + (column / Group)) * words) + word) * Group) + (column % Group)] =
                        mask[word];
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
            ulong a = 0,
                b = 0,
                c = 0,
                d = 0,
                e = 0,
                f = 0,
                g = 0,
                h = 0;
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

            label =
                (label << Group)
                | (
                    Parity(a, 7)
                    | Parity(b, 6)
                    | Parity(c, 5)
                    | Parity(d, 4)
                    | Parity(e, 3)
                    | Parity(f, 2)
                    | Parity(g, 1)
                    | Parity(h, 0)
                );
        }

        return label;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static uint Parity(ulong sum, int position) => (uint)(BitOperations.PopCount(sum) & 1) << position;
}
