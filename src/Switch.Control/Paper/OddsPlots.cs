using System.Text;

namespace Switch.Control.Paper;

/// <summary>The paper's two plots of probability, as SVG: theory as lines, and measurements as dots.</summary>
internal static class OddsPlots
{
    private const int Left = 64,
        Right = 600,
        Top = 48,
        Bottom = 320;
    private const int BankSize = 8;

    public static string BySize(MatrixOdds odds) =>
        Plot(
            "Odds that one random square matrix gives a label",
            "size of the matrix, s",
            first: 1,
            last: 16,
            new Series("solvable", "#d9480f", MatrixOdds.SolvableInTheory, size => odds.Solvable(size)),
            new Series("invertible", "#1c64b4", MatrixOdds.InvertibleInTheory, size => odds.Invertible(size))
        );

    public static string ByEpsilon(MatrixOdds odds) =>
        Plot(
            $"Odds that some matrix of a bank gives a label (s = {BankSize})",
            "bits of the filter index, ε",
            first: 0,
            last: 6,
            new Series(
                "solvable",
                "#d9480f",
                epsilon => MatrixOdds.AnyInTheory(MatrixOdds.SolvableInTheory(BankSize), epsilon),
                epsilon => odds.Solvable(BankSize, epsilon)
            ),
            new Series(
                "invertible",
                "#1c64b4",
                epsilon => MatrixOdds.AnyInTheory(MatrixOdds.InvertibleInTheory(BankSize), epsilon),
                epsilon => odds.Invertible(BankSize, epsilon)
            )
        );

    private static string Plot(string title, string axis, int first, int last, params Series[] all)
    {
        int[] xs = [.. Enumerable.Range(first, last - first + 1)];
        var svg = new StringBuilder()
            .AppendLine(
                """<svg xmlns="http://www.w3.org/2000/svg" width="624" height="376" viewBox="0 0 624 376" font-family="Helvetica,Arial,sans-serif" font-size="13" fill="#343a40">"""
            )
            .AppendLine("""<rect width="624" height="376" fill="white"/>""")
            .AppendLine($"""<text x="{Left}" y="26" font-size="15" font-weight="bold">{title}</text>""")
            .AppendLine($"""<text x="{(Left + Right) / 2}" y="{Bottom + 42}" text-anchor="middle">{axis}</text>""")
            .AppendLine(
                $"""<text transform="translate(20 {(Top + Bottom) / 2}) rotate(-90)" text-anchor="middle">probability</text>"""
            );
        foreach (double y in Enumerable.Range(0, 6).Select(step => step / 5.0))
        {
            svg.AppendLine(
                $"""<path d="M{Left} {Y(y):F1}H{Right}" stroke="#dee2e6"/><text x="{Left - 8}" y="{Y(y) + 4:F1}" text-anchor="end">{y:F1}</text>"""
            );
        }
        foreach (int x in xs)
            svg.AppendLine($"""<text x="{X(x):F1}" y="{Bottom + 20}" text-anchor="middle">{x}</text>""");
        foreach ((int i, Series series) in all.Index())
        {
            string points = string.Join(' ', xs.Select(x => $"{X(x):F1},{Y(series.Theory(x)):F1}"));
            svg.AppendLine($"""<polyline points="{points}" fill="none" stroke="{series.Colour}" stroke-width="2"/>""");
            foreach (int x in xs)
            {
                svg.AppendLine(
                    $"""<circle cx="{X(x):F1}" cy="{Y(series.Measure(x)):F1}" r="4" fill="{series.Colour}"/>"""
                );
            }
            svg.AppendLine(
                $"""<text x="{Right - 300 + (i * 84)}" y="{Bottom - 12}" text-anchor="end" fill="{series.Colour}">{series.Name}</text>"""
            );
        }

        return svg.AppendLine(
                $"""<text x="{Right}" y="{Bottom - 12}" text-anchor="end">lines: theory, dots: measured</text>"""
            )
            .AppendLine("</svg>")
            .ToString();

        double X(int x) => Left + 10 + ((Right - Left - 20.0) * (x - first) / (last - first));
    }

    private static double Y(double probability) => Bottom - ((Bottom - Top) * probability);

    private sealed record Series(string Name, string Colour, Func<int, double> Theory, Func<int, double> Measure);
}
