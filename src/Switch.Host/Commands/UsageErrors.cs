using System.CommandLine;
using System.CommandLine.Parsing;
using System.Text.RegularExpressions;

namespace Switch.Host.Commands;

/// <summary>Tells a user what is wrong with a command line, without the names of .NET's types.</summary>
internal static partial class UsageErrors
{
    public static void Write(ParseResult parsed, TextWriter messages)
    {
        // Where there are several, the first says only that no command was recognised.
        bool lacksCommand = parsed.CommandResult.Command.Subcommands.Count > 0;
        int skipped = lacksCommand && parsed.Errors.Count > 1 ? 1 : 0;
        foreach (ParseError error in parsed.Errors.Skip(skipped))
        {
            string message = TypeName().Replace(error.Message, match => Plainly(match.Value));
            messages.WriteLine($"xsr: {message}");
        }

        IEnumerable<Token> commands = parsed.Tokens.Where(token => token.Type == TokenType.Command);
        string command = string.Join(' ', commands.Select(token => token.Value).Prepend("xsr"));
        messages.WriteLine($"See '{command} --help'.");
    }

    [GeneratedRegex("expected type 'System[^']*'")]
    private static partial Regex TypeName();

    private static string Plainly(string type)
    {
        if (type.Contains("UInt"))
            return "a whole number of 0 or more";
        if (type.Contains("Int"))
            return "a whole number";
        return type.Contains("Double") ? "a number" : "that option's value";
    }
}
