using System.Buffers.Binary;
using System.Security.Cryptography;
using System.Text;
using Switch.Dataplane.Configuration;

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

    /// <summary>Room for the longest column, in whole hashes.</summary>
    public const int ColumnBytes = 256;

    private readonly AlignedWords _words;
    private readonly int _blocks;

    /// <param name="columnsNeeded">The most that any label of this switch can need. No more are stored.</param>
    public FilterBank(BankConfig config, int epsilon, int columnsNeeded)
    {
        Epsilon = epsilon;
        Rows = config.Matrices?[0].Count ?? config.Cyclic?[0].Length ?? BankValidator.MostRows(epsilon);
        Columns = Math.Min(columnsNeeded, config.Matrices?[0][0].Length ?? int.MaxValue);
        MaxRouteLength = (epsilon + Rows + 7) / 8;
        int wordsPerColumn = (MaxRouteLength + 3) / 4;
        BlockLength = wordsPerColumn * BlockColumns;
        _blocks = BlocksFor(Math.Max(1, Columns));
        _words = new AlignedWords((_blocks * BlockLength) << epsilon);
        Fill(config);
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

    /// <summary>
    /// Fills <paramref name="mask"/> with the bytes that, ANDed with a route, have this column's bit as their parity.
    /// </summary>
    public void CopyColumn(int e, int column, Span<byte> mask)
    {
        ReadOnlySpan<uint> block = Blocks(e, column / BlockColumns);
        int length = Math.Min(mask.Length, MaxRouteLength);
        for (int i = 0; i < length; i++)
        {
            uint word = block[Slot(i / 4, column)];
            mask[i] = (byte)(word >> (8 * (i % 4)));
        }

        mask[length..].Clear();
    }

    private static int Slot(int word, int column) => (word * BlockColumns) + BlockColumns - 1 - (column % BlockColumns);

    private static void DeriveColumn(IncrementalHash hash, Span<byte> message, int e, int column, Span<byte> bits)
    {
        message[^4] = (byte)e;
        BinaryPrimitives.WriteUInt16BigEndian(message[^3..], (ushort)column);
        for (byte part = 0; part < ColumnBytes / SHA256.HashSizeInBytes; part++)
        {
            message[^1] = part;
            hash.AppendData(message);
            hash.GetHashAndReset(bits[(part * SHA256.HashSizeInBytes)..]);
        }
    }

    private void Fill(BankConfig config)
    {
        using IncrementalHash? hash = config.Seed is null ? null : IncrementalHash.CreateHash(HashAlgorithmName.SHA256);

        // The seed, then room for the numbers of the matrix (1 byte), the column (2) and the part of it (1).
        byte[] message = [.. Encoding.UTF8.GetBytes(config.Seed ?? ""), 0, 0, 0, 0];
        Span<byte> bits = stackalloc byte[ColumnBytes];
        for (int e = 0; e < 1 << Epsilon; e++)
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

    private void ReadColumn(BankConfig config, int e, int column, Span<byte> bits)
    {
        bits.Clear();
        for (int row = 0; row < Rows; row++)
        {
            int unrotated = (row + Rows - (column % Rows)) % Rows;
            char bit = config.Cyclic is null ? config.Matrices![e][row][column] : config.Cyclic[e][unrotated];
            bits[row / 8] |= (byte)((bit - '0') << (7 - (row % 8)));
        }
    }

    private void Store(int e, int column, ReadOnlySpan<byte> bits)
    {
        int blockIndex = (e * _blocks) + (column / BlockColumns);
        Span<uint> block = _words.Span[(blockIndex * BlockLength)..];
        int previous = 0;
        for (int i = 0; i < MaxRouteLength; i++)
        {
            // Moved down by ε rows, a byte starts with the end of the one before.
            byte moved = (byte)(((previous << 8) | bits[i]) >> Epsilon);
            block[Slot(i / 4, column)] |= (uint)moved << (8 * (i % 4));
            previous = bits[i];
        }
    }
}
