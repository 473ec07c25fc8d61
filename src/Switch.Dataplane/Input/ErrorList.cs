namespace Switch.Dataplane.Input;

/// <summary>Collects the errors of one file, as <c>file: place: cause</c>.</summary>
internal sealed class ErrorList(string source)
{
    private const int MostListed = 100;
    private const int MostCounted = 10_000;
    private const int LongestQuote = 60;
    private readonly List<string> _errors = [];
    private readonly HashSet<string> _places = [];
    private int _unlisted;

    /// <summary>Text from a file, made short and safe for one line of a terminal.</summary>
    public static string Quote(string text)
    {
        string shown = Printable(text, LongestQuote);
        return text.Length > LongestQuote ? $"\"{shown}...\"" : $"\"{shown}\"";
    }

    /// <summary>The start of <paramref name="text"/>, with a question mark for each control character.</summary>
    public static string Printable(string text, int longest) =>
        string.Concat(text.Take(longest).Select(c => char.IsControl(c) ? '?' : c));

    /// <summary>
    /// Adds an error, unless that place or one around it has one: it would only follow from the first.
    /// </summary>
    /// <exception cref="InvalidInputException">
    /// There are so many errors that reading on would only waste time.
    /// </exception>
    public void Add(string place, string cause)
    {
        if (Covers(place))
            return;
        if (_errors.Count == MostListed)
        {
            _unlisted++;
            if (_unlisted == MostCounted)
                throw new InvalidInputException([.. _errors, $"{source}: and at least {MostCounted} more errors"]);
            return;
        }

        if (place.Length > 0)
            _places.Add(place);
        _errors.Add(place.Length == 0 ? $"{source}: {cause}" : $"{source}: {place}: {cause}");
    }

    public void RequireRange(string place, long? value, long minimum, long maximum)
    {
        if (value < minimum || value > maximum)
            Add(place, $"{value} is not between {minimum} and {maximum}");
    }

    public void ThrowIfAny()
    {
        if (_unlisted > 0)
            throw new InvalidInputException([.. _errors, $"{source}: and {_unlisted} more errors"]);
        if (_errors.Count > 0)
            throw new InvalidInputException(_errors);
    }

    /// <summary>
    /// Whether a place, or one around it, has an error. Its value is then a stand-in, and no rule should build on it.
    /// </summary>
    public bool Covers(string place)
    {
        for (int end = place.Length; end > 0; end = place.LastIndexOfAny(['.', '['], end - 1))
        {
            if (_places.Contains(place[..end]))
                return true;
        }

        return false;
    }
}
