namespace Switch.Host.Shell;

internal static class HelpText
{
    /// <summary>A command's description, followed by examples of its use.</summary>
    public static string Describe(string description, params string[] examples) =>
        string.Join('\n', examples.Select(example => $"  xsr {example}").Prepend(description));
}
