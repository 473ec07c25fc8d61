using System.Text;
using Switch.Dataplane.Input;
using Switch.Wire;

namespace Switch.Host.Commands.Replay;

/// <summary>The <c>HEX|FILE</c> of <c>explain</c>: a frame typed in hex, a text file that holds one, or a capture.</summary>
internal static class FrameArgument
{
    private const int LongestHexFile = 1 << 20;

    /// <summary>The frame, or null if <paramref name="text"/> names a capture.</summary>
    public static byte[]? Parse(string text)
    {
        if (text == "-")
            return null;
        if (File.Exists(text))
            return ReadHexFile(text);
        if (Hex.TryParse(text, out byte[]? frame, out string? error))
            return frame;
        throw new InvalidInputException(
            Directory.Exists(text) ? $"{text}: this is a directory, not a file"
            : text.AsSpan().ContainsAny('/', '.') ? $"{text}: no such file"
            : $"{ErrorList.Quote(text)} is neither a file nor a frame in hex: {error}"
        );
    }

    private static byte[]? ReadHexFile(string path)
    {
        // A pipe has no length, and must be left unopened for the capture reader.
        var file = new FileInfo(LinkChain.Entries(path)[^1]);
        if (!file.Exists || file.Length is 0 or > LongestHexFile)
            return null;
        string text;
        try
        {
            text = Encoding.UTF8.GetString(TextInput.ToUtf8(InputFile.Read(path), path).Span);
        }
        catch (InvalidInputException)
        {
            return null;
        }

        if (text.Contains('\0'))
            return null;
        return Hex.TryParse(text, out byte[]? frame, out string? error)
            ? frame
            : throw new InvalidInputException($"{path}: this is neither a capture nor a frame in hex: {error}");
    }
}
