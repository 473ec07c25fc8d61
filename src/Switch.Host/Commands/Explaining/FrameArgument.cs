using System.Text;
using Switch.Dataplane.Input;
using Switch.Host.Files;
using Switch.Wire;

namespace Switch.Host.Commands.Explaining;

/// <summary>
/// The <c>HEX|FILE</c> of <c>explain</c>: a frame typed in hex, a text file that holds one, or a capture.
/// </summary>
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

        if (Directory.Exists(text))
            throw new InvalidInputException($"{text}: this is a directory, not a file");
        bool looksLikePath = text.AsSpan().ContainsAny('/', '.');
        if (looksLikePath)
            throw new InvalidInputException($"{text}: no such file");
        throw new InvalidInputException($"{ErrorList.Quote(text)} is neither a file nor a frame in hex: {error}");
    }

    private static byte[]? ReadHexFile(string path)
    {
        string? text = ReadIfText(path);
        if (text is null)
            return null;
        if (Hex.TryParse(text, out byte[]? frame, out string? error))
            return frame;
        throw new InvalidInputException($"{path}: this is neither a capture nor a frame in hex: {error}");
    }

    private static string? ReadIfText(string path)
    {
        // A pipe has no length, and must be left unopened for the capture reader.
        var file = new FileInfo(LinkChain.End(path));
        if (!file.Exists || file.Length is 0 or > LongestHexFile)
            return null;
        try
        {
            ReadOnlyMemory<byte> utf8 = TextInput.ToUtf8(InputFile.Read(path), path);
            string text = Encoding.UTF8.GetString(utf8.Span);
            return text.Contains('\0') ? null : text;
        }
        catch (InvalidInputException)
        {
            return null;
        }
    }
}
