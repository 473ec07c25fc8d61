using System.Globalization;
using System.Text;

namespace Switch.Control.Import;

/// <summary>Turns labels into distinct names that need no quotes in a file name or a command: ASCII letters, digits, '_' and '-'.</summary>
internal sealed class SafeNames
{
    private const int Longest = 40;

    // U+00C0 to U+017F without their accents. With invariant globalization, String.Normalize cannot do this.
    private const string Unaccented =
        "AAAAAAACEEEEIIIIDNOOOOO-OUUUUYTsaaaaaaaceeeeiiiidnooooo-ouuuuytyAaAaAaCcCcCcCcDdDdEeEeEeEeEeGgGg"
        + "GgGgHhHhIiIiIiIiIiIiJjKkkLlLlLlLlLlNnNnNnnNnOoOoOoOoRrRrRrSsSsSsSsTtTtTtUuUuUuUuUuUuWwYyYZzZzZzs";

    // Some file systems ignore letter case.
    private readonly HashSet<string> _taken = new(StringComparer.OrdinalIgnoreCase);

    /// <summary>Empty if nothing of the label is left.</summary>
    public static string Clean(string label)
    {
        var name = new StringBuilder();
        foreach (
            char written in label
                .Where(c => char.GetUnicodeCategory(c) != UnicodeCategory.NonSpacingMark)
                .TakeWhile(_ => name.Length < Longest)
        )
        {
            char c = written is >= '\u00C0' and <= '\u017F' ? Unaccented[written - 0xC0] : written;
            if (char.IsAsciiLetterOrDigit(c) || c == '_')
                name.Append(c);
            else if (name.Length > 0 && name[^1] != '-')
                name.Append('-');
        }

        return name.ToString().TrimEnd('-');
    }

    /// <summary>Each of <paramref name="wanted"/>, with a number added to those that are taken.</summary>
    public string[] Claim(string[] wanted)
    {
        // Whoever asks for a name first gets it, before any numbered name can take it.
        bool[] granted = [.. wanted.Select(_taken.Add)];
        return
        [
            .. wanted.Select(
                (name, i) =>
                    granted[i]
                        ? name
                        : Enumerable.Range(2, int.MaxValue - 2).Select(number => $"{name}-{number}").First(_taken.Add)
            ),
        ];
    }
}
