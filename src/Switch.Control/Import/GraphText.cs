using System.Text;
using System.Text.RegularExpressions;
using System.Text.Unicode;
using Switch.Dataplane.Input;

namespace Switch.Control.Import;

/// <summary>
/// Decodes a graph file. GML is Latin-1 by definition, and XML is what it declares. Many such files are UTF-8 all the
/// same.
/// </summary>
internal static partial class GraphText
{
    private const int LongestDeclaration = 200;

    public static string Decode(ReadOnlyMemory<byte> content, string source)
    {
        Encoding? codePage = MayUseCodePage(content.Span) ? CodePageOf(content.Span) : null;
        if (codePage is not null)
            return codePage.GetString(content.Span);
        return Encoding.UTF8.GetString(TextInput.ToUtf8(content, source).Span);
    }

    private static bool MayUseCodePage(ReadOnlySpan<byte> bytes) =>
        bytes.Length <= TextInput.MaxBytes
        && !bytes.Contains((byte)0)
        && !bytes.StartsWith(Encoding.UTF8.Preamble)
        && !Utf8.IsValid(bytes);

    private static Encoding? CodePageOf(ReadOnlySpan<byte> bytes)
    {
        ReadOnlySpan<byte> head = bytes[..Math.Min(bytes.Length, LongestDeclaration)];
        string start = Encoding.Latin1.GetString(head).TrimStart();
        bool isXml = start.StartsWith('<');
        if (!isXml)
            return Encoding.Latin1;

        string declared = DeclaredEncoding().Match(start).Groups[1].Value;
        bool isLatin1 = declared.ToUpperInvariant() is "LATIN1" or "LATIN-1" or "ISO-8859-1";
        return isLatin1 ? Encoding.Latin1 : CodePagesEncodingProvider.Instance.GetEncoding(declared);
    }

    [GeneratedRegex("""^<\?xml[^>]*encoding\s*=\s*["']([\w.-]+)["']""")]
    private static partial Regex DeclaredEncoding();
}
