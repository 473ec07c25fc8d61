namespace Switch.Control.Paper;

/// <summary>The paper's two plots of probability, as SVG.</summary>
internal static class OddsPlots
{
    private const int BankSize = 8;
    private const string Red = "#d9480f";
    private const string Blue = "#1c64b4";

    public static string BySize(MatrixOdds odds)
    {
        var solvable = new Series("solvable", Red, MatrixOdds.SolvableInTheory, size => odds.Solvable(size));
        var invertible = new Series("invertible", Blue, MatrixOdds.InvertibleInTheory, size => odds.Invertible(size));
        var plot = new ProbabilityPlot("size of the matrix, s", first: 1, last: 16);
        return plot.Draw("Odds that one random square matrix gives a label", solvable, invertible);
    }

    public static string ByEpsilon(MatrixOdds odds)
    {
        var solvable = new Series(
            "solvable",
            Red,
            Theory: epsilon => MatrixOdds.AnyInTheory(MatrixOdds.SolvableInTheory(BankSize), epsilon),
            Measure: epsilon => odds.Solvable(BankSize, epsilon)
        );
        var invertible = new Series(
            "invertible",
            Blue,
            Theory: epsilon => MatrixOdds.AnyInTheory(MatrixOdds.InvertibleInTheory(BankSize), epsilon),
            Measure: epsilon => odds.Invertible(BankSize, epsilon)
        );
        var plot = new ProbabilityPlot("bits of the filter index, ε", first: 0, last: 6);
        return plot.Draw($"Odds that some matrix of a bank gives a label (s = {BankSize})", solvable, invertible);
    }
}
