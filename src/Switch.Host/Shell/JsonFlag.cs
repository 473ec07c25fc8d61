using System.CommandLine;

namespace Switch.Host.Shell;

/// <summary>The <c>--json</c> of every command that prints a result.</summary>
internal static class JsonFlag
{
    public static Option<bool> Create() => new("--json") { Description = "Print the result as JSON." };
}
