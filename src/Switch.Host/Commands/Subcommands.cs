using System.CommandLine;
using Switch.Host.Commands.Operating;
using Switch.Host.Commands.Planning;

namespace Switch.Host.Commands;

/// <summary>Every subcommand, in the order of <c>xsr --help</c>.</summary>
internal static class Subcommands
{
    public static Command[] Create(Terminal terminal) =>
        [
            DemoCommand.Create(terminal),
            RunCommand.Create(),
            StatusCommand.Create(terminal),
            ReloadCommand.Create(terminal),
            ProbeCommands.CreatePing(terminal),
            ProbeCommands.CreateTrace(terminal),
            BenchCommand.Create(terminal),
            ReplayCommand.Create(terminal),
            ExplainCommand.Create(terminal),
            CheckCommand.Create(terminal),
            TopologyCommand.Create(terminal),
            CompileCommand.Create(terminal),
            LabelCommand.Create(terminal),
            DrawCommand.Create(terminal),
            PaperCommand.Create(terminal),
        ];

    public static Option<bool> JsonOption() => new("--json") { Description = "Print the result as JSON." };

    /// <summary>A command's description, followed by examples of its use.</summary>
    public static string Describe(string description, params string[] examples) =>
        string.Join('\n', examples.Select(example => $"  xsr {example}").Prepend(description));
}
