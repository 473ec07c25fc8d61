using Switch.Control.Compiling;
using Switch.Dataplane.Configuration;
using Switch.Dataplane.Filters;

namespace Switch.Control.Paper;

/// <summary>A number from the paper, beside ours.</summary>
/// <param name="Key">Its name in JSON.</param>
internal sealed record Figure(string Key, string Description, double Published, double Measured);

/// <summary>The paper's results, recomputed.</summary>
internal sealed record PaperResults(WorkedExample Example, Figure[] Figures, RouteSizes[] Routes, HeaderSizes[] Headers)
{
    // Large enough for the odds to have reached their limits.
    private const int Size = 32;

    public bool Reproduced => Example.Matches && Routes.All(sizes => sizes.WithinPublished);

    public static PaperResults Compute(int trials, IProgress<double> progress)
    {
        var odds = new MatrixOdds(trials);
        (string Key, string Description, double Published, Func<double> Measure)[] claims =
        [
            ("invertible", "a random square matrix is invertible", 0.2888, () => odds.Invertible(Size)),
            ("solvable", "its system is solvable", 0.6103, () => odds.Solvable(Size)),
            ("meanTries", "mean matrices tried for a label", 1.6385, () => odds.MeanTries(Size)),
            ("anyOf32", "one of 32 matrices of size 8 is invertible", 0.99998, () => odds.Invertible(8, epsilon: 5)),
            ("smallBankBytes", "bytes of 16 matrices of 50 x 10", 1000, () => Storage(50, 10)),
            ("largeBankBytes", "bytes of 16 matrices of 1600 x 100", 320_000, () => Storage(1600, 100)),
        ];
        double steps = claims.Length + PublishedSizes.All.Count;
        WorkedExample example = WorkedExample.Solve();

        List<Figure> figures = [];
        foreach ((string key, string description, double published, Func<double> measure) in claims)
        {
            figures.Add(new Figure(key, description, published, measure()));
            progress.Report(figures.Count / steps);
        }

        List<RouteSizes> routes = [];
        foreach (PublishedSizes published in PublishedSizes.All)
        {
            routes.Add(RouteSizes.Measure(published));
            progress.Report((figures.Count + routes.Count) / steps);
        }

        return new PaperResults(example, [.. figures], [.. routes], HeaderSizes.Measure());
    }

    private static long Storage(int rows, int columns)
    {
        const int Epsilon = 4;
        string anyColumn = new('1', rows);
        var config = new BankConfig(0) { Cyclic = [.. Enumerable.Repeat(anyColumn, 1 << Epsilon)] };
        return NetworkCompiler.StorageBytes(new FilterBank(config, Epsilon, columns));
    }
}
