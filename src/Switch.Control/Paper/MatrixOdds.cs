using Switch.Control.Solving;

namespace Switch.Control.Paper;

/// <summary>
/// How often a random square system can be solved: measured on the real elimination, and in theory. Seeded, so runs
/// agree.
/// </summary>
internal sealed class MatrixOdds(int trials)
{
    private readonly Random _random = new(1);
    private readonly LinearSystem _system = new();

    /// <summary>The product of 1 − 2^−i for i = 1 to <paramref name="size"/>.</summary>
    public static double InvertibleInTheory(int size) =>
        Enumerable.Range(1, size).Aggregate(1.0, (product, i) => product * (1 - Math.Pow(2, -i)));

    /// <summary>
    /// The sum over the ranks r of the odds of that rank, times the odds 2^(r − size) that a right-hand side lies in
    /// its span.
    /// </summary>
    public static double SolvableInTheory(int size)
    {
        double sum = 0;
        for (int defect = 0; defect <= size; defect++)
        {
            double power = Math.Pow(2, -defect * (defect + 1));
            double ratio = InvertibleInTheory(size) / InvertibleInTheory(defect);
            sum += power * Math.Pow(ratio, 2) / InvertibleInTheory(size - defect);
        }

        return sum;
    }

    /// <summary>The odds that at least one of 2^ε tries succeeds.</summary>
    public static double AnyInTheory(double each, int epsilon) => 1 - Math.Pow(1 - each, 1 << epsilon);

    /// <summary>The share of banks in which at least one of the 2^ε matrices is invertible.</summary>
    public double Invertible(int size, int epsilon = 0) => ShareOfBanks(size, epsilon, invert: true);

    /// <summary>The share of banks in which at least one of the 2^ε matrices gives a random label.</summary>
    public double Solvable(int size, int epsilon = 0) => ShareOfBanks(size, epsilon, invert: false);

    /// <summary>The mean number of matrices tried until one gives a random label.</summary>
    public double MeanTries(int size) => Mean(() => Tries(size, Bits(size), invert: false));

    private double ShareOfBanks(int size, int epsilon, bool invert)
    {
        int matrices = 1 << epsilon;
        return Mean(() => Tries(size, Bits(size), invert) <= matrices ? 1 : 0);
    }

    private double Mean(Func<int> trial) => Enumerable.Range(0, trials).Average(_ => trial());

    private ulong Bits(int size) => (ulong)_random.NextInt64(1L << size);

    private int Tries(int size, ulong label, bool invert)
    {
        for (int tries = 1; ; tries++)
        {
            Span<ulong> cells = _system.Reset(size, size, sides: 1);
            for (int equation = 0; equation < size; equation++)
            {
                cells[_system.IndexOf(equation, 0)] = Bits(size);
                if (((label >> equation) & 1) != 0)
                    _system.SetSide(cells, equation, 0);
            }

            if (!_system.Eliminate())
                continue;
            if (!invert || _system.Rank == size)
                return tries;
        }
    }
}
