using System.Buffers.Binary;
using System.Security.Cryptography;
using System.Text;
using Switch.Dataplane.Configuration;
using Switch.Wire;

namespace Switch.Dataplane.Filters;

/// <summary>
/// The 2^ε matrices of one epoch, laid out for the kernels as [matrix][block][word][lane].
/// A block is 16 columns and a word is 32 rows, so each word of a block is one cache line.
/// Columns are stored behind ε zero rows, so that a route is multiplied as it lies in the frame, index and all.
/// Lane 15 holds a block's first column, so that the lanes' sign bits read as the label, first bit highest.
/// </summary>
internal sealed class FilterBank
{
    public const int BlockColumns = 16;

    private readonly AlignedWords _words;
    private readonly int _blocks;

    /// <param name="columnsNeeded">The most that any label of this switch can need. No more are stored.</param>
    public FilterBank(BankConfig config, int epsilon, int columnsNeeded)
    {
        Epsilon = epsilon;
        Rows = config.Matrices?[0].Count ?? config.Cyclic?[0].Length ?? (8 * XsrHeader.MaxRouteLength) - epsilon;
        Columns = Math.Min(columnsNeeded, config.Matrices?[0][0].Length ?? int.MaxValue);
        MaxRouteLength = (epsilon + Rows + 7) / 8;
        BlockLength = (MaxRouteLength + 3) / 4 * BlockColumns;
        _blocks = BlocksFor(Math.Max(1, Columns));
        _words = new AlignedWords((_blocks * BlockLength) << epsilon);

        using IncrementalHash? hash = config.Seed is null ? null : IncrementalHash.CreateHash(HashAlgorithmName.SHA256);
        byte[] message = [.. Encoding.UTF8.GetBytes(config.Seed ?? ""), 0, 0, 0, 0];
        Span<byte> bits = stackalloc byte[256];
        for (int e = 0; e < 1 << epsilon; e++)
        {
            for (int column = 0; column < Columns; column++)
            {
                if (hash is not null)
                    DeriveColumn(hash, message, e, column, bits);
                else
                    ReadColumn(config, e, column, bits);
                Store(e, column, bits);
            }
        }
    }

    public int Epsilon { get; }

    public int Rows { get; }

    public int Columns { get; }

    public int MaxRouteLength { get; }

    /// <summary>The number of 32-bit values in one block.</summary>
    public int BlockLength { get; }

    public static int BlocksFor(int columns) => (columns + BlockColumns - 1) / BlockColumns;

    /// <summary>Blocks <paramref name="first"/> and up of matrix <paramref name="e"/>.</summary>
    public ReadOnlySpan<uint> Blocks(int e, int first) =>
        _words.Span.Slice(((e * _blocks) + first) * BlockLength, (_blocks - first) * BlockLength);

    /// <summary>Fills <paramref name="mask"/> with the bytes that, ANDed with a route, have this column's bit as their parity.</summary>
    public void CopyColumn(int e, int column, Span<byte> mask)
    {
        ReadOnlySpan<uint> block = Blocks(e, column / BlockColumns);
        for (int i = 0; i < mask.Length; i++)
            mask[i] = i < MaxRouteLength ? (byte)(block[Slot(i / 4, column)] >> (8 * (i % 4))) : (byte)0;
    }

    private static int Slot(int word, int column) => (word * BlockColumns) + BlockColumns - 1 - (column % BlockColumns);

    private static void DeriveColumn(IncrementalHash hash, Span<byte> message, int e, int column, Span<byte> bits)
    {
        message[^4] = (byte)e;
        BinaryPrimitives.WriteUInt16BigEndian(message[^3..], (ushort)column);
        for (byte part = 0; part < 8; part++)
        {
            message[^1] = part;
            hash.AppendData(message);
            hash.GetHashAndReset(bits[(part * SHA256.HashSizeInBytes)..]);
        }
    }

    private void ReadColumn(BankConfig config, int e, int column, Span<byte> bits)
    {
        bits.Clear();
        for (int row = 0; row < Rows; row++)
        {
            char bit = config.Cyclic is { } cyclic
                ? cyclic[e][(row + Rows - (column % Rows)) % Rows]
                : config.Matrices![e][row][column];
            bits[row / 8] |= (byte)((bit - '0') << (7 - (row % 8)));
        }
    }

    private void Store(int e, int column, ReadOnlySpan<byte> bits)
    {
        Span<uint> block = _words.Span[(((e * _blocks) + (column / BlockColumns)) * BlockLength)..];
        for (int i = 0, previous = 0; i < MaxRouteLength; previous = bits[i++])
            block[Slot(i / 4, column)] |= (uint)(byte)(((previous << 8) | bits[i]) >> Epsilon) << (8 * (i % 4));
    }
}
