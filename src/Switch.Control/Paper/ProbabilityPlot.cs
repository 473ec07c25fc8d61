using System.Text;

namespace Switch.Control.Paper;

/// <summary>One probability as a function of a whole number, in theory and measured.</summary>
internal sealed record Series(string Name, string Colour, Func<int, double> Theory, Func<int, double> Measure);

/// <summary>Draws probabilities as SVG: theory as lines, and measurements as dots.</summary>
/// <param name="axis">What the numbers from <paramref name="first"/> to <paramref name="last"/> stand for.</param>
internal sealed class ProbabilityPlot(string axis, int first, int last)
{
    private const int Left = 64;
    private const int Right = 600;
    private const int Top = 48;
    private const int Bottom = 320;
    private const int Inset = 10;
    private const int GridSteps = 5;
    private const int LegendX = Right - 300;
    private const int LegendY = Bottom - 12;
    private const int LegendSpacing = 84;

    private readonly int[] _xs = [.. Enumerable.Range(first, last - first + 1)];

    public string Draw(string title, params Series[] all)
    {
        var svg = new StringBuilder();
        svg.Append("""<svg xmlns="http://www.w3.org/2000/svg" width="624" height="376" viewBox="0 0 624 376" """);
        svg.AppendLine("""font-family="Helvetica,Arial,sans-serif" font-size="13" fill="#343a40">""");
        svg.AppendLine("""<rect width="624" height="376" fill="white"/>""");
        svg.AppendLine($"""<text x="{Left}" y="26" font-size="15" font-weight="bold">{title}</text>""");
        DrawAxes(svg);
        foreach ((int i, Series series) in all.Index())
            DrawSeries(svg, series, LegendX + (i * LegendSpacing));
        svg.AppendLine($"""<text x="{Right}" y="{LegendY}" text-anchor="end">lines: theory, dots: measured</text>""");
        svg.AppendLine("</svg>");
        return svg.ToString();
    }

    private static double Y(double probability) => Bottom - ((Bottom - Top) * probability);

    private double X(int x)
    {
        const double Width = Right - Left - (2 * Inset);
        return Left + Inset + (Width * (x - first) / (last - first));
    }

    private void DrawAxes(StringBuilder svg)
    {
        string upright = $"translate(20 {(Top + Bottom) / 2}) rotate(-90)";
        svg.AppendLine($"""<text x="{(Left + Right) / 2}" y="{Bottom + 42}" text-anchor="middle">{axis}</text>""");
        svg.AppendLine($"""<text transform="{upright}" text-anchor="middle">probability</text>""");
        for (int step = 0; step <= GridSteps; step++)
        {
            double probability = (double)step / GridSteps;
            double y = Y(probability);
            svg.Append($"""<path d="M{Left} {y:F1}H{Right}" stroke="#dee2e6"/>""");
            svg.AppendLine($"""<text x="{Left - 8}" y="{y + 4:F1}" text-anchor="end">{probability:F1}</text>""");
        }

        foreach (int x in _xs)
            svg.AppendLine($"""<text x="{X(x):F1}" y="{Bottom + 20}" text-anchor="middle">{x}</text>""");
    }

    private void DrawSeries(StringBuilder svg, Series series, int legendX)
    {
        string colour = series.Colour;
        string points = string.Join(' ', _xs.Select(x => $"{X(x):F1},{Y(series.Theory(x)):F1}"));
        svg.AppendLine($"""<polyline points="{points}" fill="none" stroke="{colour}" stroke-width="2"/>""");
        foreach (int x in _xs)
        {
            double measured = series.Measure(x);
            svg.AppendLine($"""<circle cx="{X(x):F1}" cy="{Y(measured):F1}" r="4" fill="{colour}"/>""");
        }

        svg.AppendLine($"""<text x="{legendX}" y="{LegendY}" text-anchor="end" fill="{colour}">{series.Name}</text>""");
    }
}
