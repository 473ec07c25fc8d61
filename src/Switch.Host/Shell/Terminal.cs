using System.Text;
using System.Text.Json;
using Spectre.Console;
using Switch.Dataplane.Input;

namespace Switch.Host.Shell;

/// <summary>Where a command writes: results to <see cref="Out"/>, messages to <see cref="Error"/>.</summary>
internal sealed record Terminal(TextWriter Out, TextWriter Error)
{
    // In a pipe or a file, a row stays on one line.
    private const int UnwrappedWidth = 4096;

    public static Terminal Standard =>
        new(Open(() => Console.Out, Console.SetOut), Open(() => Console.Error, Console.SetError));

    /// <summary>For tables. Text from a file goes in as <see cref="Text"/>, never as markup.</summary>
    public IAnsiConsole Results => Wrap(Out);

    /// <summary>For progress.</summary>
    public IAnsiConsole Messages => Wrap(Error);

    public void WriteJson(Action<Utf8JsonWriter> writeKeys) =>
        Out.Write(Encoding.UTF8.GetString(JsonOutput.Object(writeKeys, indented: false)));

    // A daemon may be started with a stream closed. The console logger must then get the stand-in too.
    private static TextWriter Open(Func<TextWriter> open, Action<TextWriter> replace)
    {
        try
        {
            return open();
        }
        catch (Exception error) when (error is UnauthorizedAccessException or IOException)
        {
            replace(TextWriter.Null);
            return TextWriter.Null;
        }
    }

    private static IAnsiConsole Wrap(TextWriter writer)
    {
        var output = new AnsiConsoleOutput(writer);
        if (output.IsTerminal && output.Width > 0)
            return AnsiConsole.Create(new AnsiConsoleSettings { Out = output });

        var settings = new AnsiConsoleSettings
        {
            Out = output,
            Ansi = AnsiSupport.No,
            ColorSystem = ColorSystemSupport.NoColors,
            Interactive = InteractionSupport.No,
            Enrichment = new ProfileEnrichment { UseDefaultEnrichers = false },
        };
        IAnsiConsole plain = AnsiConsole.Create(settings);
        plain.Profile.Width = UnwrappedWidth;
        return plain;
    }
}
