using System.Numerics;
using System.Runtime.InteropServices;

namespace Switch.Control.Solving;

/// <summary>
/// Gaussian elimination over GF(2), for systems of any rank and with any number of right-hand sides.
/// An equation is a string of bits: its coefficients, then one bit for each side. Word w of all the equations lies
/// together in plane w, so one vector instruction eliminates 64 unknowns in several equations, with no branch.
/// </summary>
internal sealed class LinearSystem
{
    private Vector<ulong>[] _planes = [];
    private Vector<ulong>[] _masks = [];
    private ulong[] _echelon = [];
    private int[] _pivots = [];
    private int _equations;
    private int _unknowns;
    private int _vectors;
    private int _words;

    /// <summary>The number of independent equations, once <see cref="Eliminate"/> has succeeded.</summary>
    public int Rank { get; private set; }

    private Span<ulong> Cells => MemoryMarshal.Cast<Vector<ulong>, ulong>(_planes.AsSpan());

    /// <summary>Starts a system in which every bit is zero.</summary>
    public void Reset(int equations, int unknowns, int sides)
    {
        (_equations, _unknowns, _words) = (equations, unknowns, (unknowns + sides + 63) / 64);
        _vectors = (equations + Vector<ulong>.Count - 1) / Vector<ulong>.Count;
        Reserve(ref _planes, _words * _vectors);
        Reserve(ref _masks, _vectors);
        Reserve(ref _echelon, _words * equations);
        Reserve(ref _pivots, equations);
        _planes.AsSpan(0, _words * _vectors).Clear();
    }

    /// <summary>The coefficients of unknowns 64w and up, one word for each equation. Bits past the last unknown must stay zero.</summary>
    public Span<ulong> Plane(int word) => Cells.Slice(word * _vectors * Vector<ulong>.Count, _equations);

    /// <summary>Sets a right-hand side to one. Call it after the coefficients are written.</summary>
    public void SetSide(int equation, int side) => Plane((_unknowns + side) >> 6)[equation] |= 1UL << (_unknowns + side);

    /// <summary>Brings the system to echelon form. False if any side has no solution.</summary>
    public bool Eliminate()
    {
        Span<ulong> cells = Cells;
        int words = _words, stride = _vectors * Vector<ulong>.Count, rank = 0;
        for (int equation = 0; equation < _equations; equation++)
        {
            Span<ulong> row = _echelon.AsSpan(rank * words, words);
            int lead = -1;
            for (int word = row.Length - 1; word >= 0; word--)
            {
                row[word] = cells[(word * stride) + equation];
                lead = row[word] != 0 ? word : lead;
            }

            if (lead < 0)
                continue;
            int pivot = (64 * lead) + BitOperations.TrailingZeroCount(row[lead]);
            if (pivot >= _unknowns)
                return false;
            _pivots[rank++] = pivot;
            ClearBelow(equation, row, lead);
        }

        Rank = rank;
        return true;
    }

    /// <summary>
    /// The solution for one side whose free unknowns are zero. Each pivot is its equation's lowest unknown,
    /// so no other solution ends in more zeros.
    /// </summary>
    public void Solve(int side, Span<ulong> solution)
    {
        solution.Clear();
        for (int i = Rank - 1; i >= 0; i--)
        {
            ReadOnlySpan<ulong> row = _echelon.AsSpan(i * _words, _words);
            ulong sum = (row[(_unknowns + side) >> 6] >> (_unknowns + side)) & 1;
            for (int word = _pivots[i] >> 6; word < solution.Length; word++)
                sum ^= row[word] & solution[word];
            solution[_pivots[i] >> 6] |= (ulong)(BitOperations.PopCount(sum) & 1) << _pivots[i];
        }
    }

    private static void Reserve<T>(ref T[] array, int length)
    {
        if (array.Length < length)
            array = new T[Math.Max(length, 2 * array.Length)];
    }

    // Whole vectors also cover a few equations that are done. They are spoilt, but their copies are in the echelon.
    private void ClearBelow(int equation, ReadOnlySpan<ulong> row, int lead)
    {
        int first = (equation + 1) / Vector<ulong>.Count;
        Span<Vector<ulong>> masks = _masks.AsSpan(first, _vectors - first);
        Span<Vector<ulong>> plane = _planes.AsSpan((lead * _vectors) + first, masks.Length);
        Vector<ulong> value = new(row[lead]), pivot = new(row[lead] & (0 - row[lead]));
        for (int i = 0; i < masks.Length; i++)
        {
            Vector<ulong> cell = plane[i], mask = Vector.Equals(cell & pivot, pivot);
            masks[i] = mask;
            plane[i] = cell ^ (mask & value);
        }

        for (int word = lead + 1; word < row.Length; word++)
        {
            plane = _planes.AsSpan((word * _vectors) + first, masks.Length);
            value = new Vector<ulong>(row[word]);
            for (int i = 0; i < masks.Length; i++)
                plane[i] ^= masks[i] & value;
        }
    }
}
