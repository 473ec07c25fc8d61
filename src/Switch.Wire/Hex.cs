using System.Diagnostics.CodeAnalysis;

namespace Switch.Wire;

/// <summary>
/// Hex as people type it: either case, with spaces, colons, dashes, commas or <c>0x</c> between bytes.
/// </summary>
internal static class Hex
{
    private static readonly char[] Separators = [' ', '\t', '\r', '\n', ':', '-', ',', '\u00A0'];

    public static bool TryParse(
        string text,
        [NotNullWhen(true)] out byte[]? bytes,
        [NotNullWhen(false)] out string? error
    )
    {
        bytes = null;
        var result = new List<byte>(text.Length / 2);
        foreach (string group in text.Split(Separators, StringSplitOptions.RemoveEmptyEntries))
        {
            string digits = group.StartsWith("0x", StringComparison.OrdinalIgnoreCase) ? group[2..] : group;
            foreach (char digit in digits)
            {
                if (char.IsAsciiHexDigit(digit))
                    continue;
                bool isVisible = digit is > ' ' and <= '~';
                string shown = isVisible ? $"'{digit}'" : $"U+{(int)digit:X4}";
                error = $"{shown} is not a hex digit";
                return false;
            }

            if (digits.Length % 2 != 0)
            {
                error = "it has an odd number of hex digits; write two for each byte";
                return false;
            }

            result.AddRange(Convert.FromHexString(digits));
        }

        if (result.Count == 0)
        {
            error = "it has no hex digits";
            return false;
        }

        bytes = [.. result];
        error = null;
        return true;
    }
}
