using System.Text.Json;
using Switch.Host.Commands;
using Switch.Host.Shell;

namespace Switch.Tests.Support;

internal sealed record CommandResult(int Exit, string Out, string Error)
{
    public JsonElement Json => JsonDocument.Parse(Succeeded().Out).RootElement;

    public CommandResult Succeeded()
    {
        Assert.True(Exit == 0, $"exit {Exit}\n{Out}\n{Error}");
        return this;
    }
}

/// <summary>Runs an <c>xsr</c> command inside the test process.</summary>
internal static class Cli
{
    public static CommandResult Run(params string[] args)
    {
        using var output = new StringWriter();
        using var error = new StringWriter();
        int exit = Task.Run(() => XsrCommand.RunAsync(args, new Terminal(output, error))).GetAwaiter().GetResult();
        return new CommandResult(exit, output.ToString(), error.ToString());
    }
}
