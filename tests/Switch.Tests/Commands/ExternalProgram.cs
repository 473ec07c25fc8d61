using System.Diagnostics;

namespace Switch.Tests.Commands;

/// <summary>Runs a program to its end, in a process of its own.</summary>
internal static class ExternalProgram
{
    public static CommandResult Run(string program, IEnumerable<string> arguments, byte[]? input = null)
    {
        using Process process = Process.Start(
            new ProcessStartInfo(program, arguments)
            {
                RedirectStandardInput = true,
                RedirectStandardOutput = true,
                RedirectStandardError = true,
            }
        )!;
        (Task<string> output, Task<string> error) = (
            process.StandardOutput.ReadToEndAsync(),
            process.StandardError.ReadToEndAsync()
        );
        process.StandardInput.BaseStream.Write(input);
        process.StandardInput.Close();
        process.WaitForExit();
        return new CommandResult(process.ExitCode, output.Result, error.Result);
    }
}
