using System.ComponentModel;
using System.Diagnostics;
using System.Text;

namespace Switch.Host.Commands.Planning;

/// <summary>Runs the program <c>dot</c>.</summary>
internal static class Graphviz
{
    /// <exception cref="IOException">It is not installed, or it failed.</exception>
    public static string RenderSvg(string graph)
    {
        using Process process = Start();
        Task<string> svg = process.StandardOutput.ReadToEndAsync();
        Task<string> messages = process.StandardError.ReadToEndAsync();
        process.StandardInput.Write(graph);
        process.StandardInput.Close();
        process.WaitForExit();
        if (process.ExitCode != 0)
            throw new IOException($"Graphviz failed: {messages.Result.Trim()}");
        return svg.Result;
    }

    private static Process Start()
    {
        var utf8 = new UTF8Encoding(encoderShouldEmitUTF8Identifier: false);
        var start = new ProcessStartInfo("dot", ["-Tsvg"])
        {
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
            StandardInputEncoding = utf8,
            StandardOutputEncoding = utf8,
        };
        try
        {
            return Process.Start(start)!;
        }
        catch (Win32Exception)
        {
            throw new IOException(
                "drawing needs the program 'dot': install Graphviz (apt install graphviz), or pass --dot"
            );
        }
    }
}
