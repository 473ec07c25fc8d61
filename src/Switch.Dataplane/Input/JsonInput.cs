using System.Text.Json;

namespace Switch.Dataplane.Input;

/// <summary>Opens a versioned JSON file, with comments and trailing commas allowed.</summary>
internal static class JsonInput
{
    public const int MaxDepth = 32;
    public const int MaxListLength = 1 << 20;

    private static readonly JsonDocumentOptions Options = new()
    {
        AllowTrailingCommas = true,
        CommentHandling = JsonCommentHandling.Skip,
        MaxDepth = MaxDepth,
    };

    /// <summary>Reads the root object, then throws with every error that reading and validating found.</summary>
    public static T Read<T>(
        JsonElement root,
        string source,
        int version,
        Func<JsonFields, T> read,
        Action<T, ErrorList> validate
    )
    {
        if (root.ValueKind != JsonValueKind.Object)
            throw new InvalidInputException($"{source}: expected a JSON object, in {{ }}");

        var errors = new ErrorList(source);
        var file = new JsonField(root, place: "", errors);
        T result = file.Object(fields =>
        {
            RequireVersion(fields.Required("version"), version, source);
            return read(fields);
        });
        validate(result, errors);
        errors.ThrowIfAny();
        return result;
    }

    public static JsonDocument Parse(ReadOnlyMemory<byte> content, string source)
    {
        ReadOnlyMemory<byte> text = TextInput.ToUtf8(content, source);
        if (text.Span.Trim(" \t\r\n"u8).IsEmpty)
            throw new InvalidInputException($"{source}: the file is empty");
        try
        {
            JsonDocument document = JsonDocument.Parse(text, Options);
            RejectLoneSurrogates(text.Span, source);
            return document;
        }
        catch (JsonException error)
        {
            string place = $"line {error.LineNumber + 1}, column {error.BytePositionInLine + 1}";
            throw new InvalidInputException($"{source}: {place}: not valid JSON: {CauseOf(error)}");
        }
    }

    private static void RequireVersion(JsonField field, int version, string source)
    {
        int found = field.Int();
        if (found > version)
        {
            throw new InvalidInputException(
                $"{source}: version: {found} is from a newer release; this one reads version {version}, so upgrade xsr"
            );
        }

        if (found < 1)
            field.Error($"expected {version}");
    }

    private static string CauseOf(JsonException error)
    {
        // For a bad literal, the parser's own message quotes all the rest of the file, seeds included.
        if (error.Message.Contains("is an invalid JSON literal", StringComparison.Ordinal))
            return "expected true, false, null, or text in quotes";

        string cause = error.Message.Split(" LineNumber:")[0];
        if (cause.StartsWith("'x' is an invalid end of a number", StringComparison.OrdinalIgnoreCase))
            return "a number in hex needs quotes, as in \"0x88B5\"";

        bool isCurlyQuote = cause.StartsWith("'0xE2'", StringComparison.Ordinal);
        bool isSingleQuote = cause.StartsWith("'''", StringComparison.Ordinal);
        if (isCurlyQuote || isSingleQuote)
            return "keys and text need plain double quotes (\")";
        if (cause.StartsWith("Expected depth to be zero", StringComparison.Ordinal))
            return "the file ends before every { and [ is closed";
        if (cause.Contains("does not contain any JSON tokens", StringComparison.Ordinal))
            return "the file holds only comments";
        return cause;
    }

    // The parser accepts half of a surrogate pair, and throws only when that string is read.
    private static void RejectLoneSurrogates(ReadOnlySpan<byte> text, string source)
    {
        if (text.IndexOf("\\u"u8) < 0)
            return;
        var options = new JsonReaderOptions { AllowTrailingCommas = true, CommentHandling = JsonCommentHandling.Skip };
        var reader = new Utf8JsonReader(text, options);
        try
        {
            while (reader.Read())
            {
                if (reader.ValueIsEscaped)
                    reader.GetString();
            }
        }
        catch (InvalidOperationException)
        {
            int line = text[..(int)reader.TokenStartIndex].Count((byte)'\n') + 1;
            throw new InvalidInputException($"{source}: line {line}: a \\u escape is half of a character");
        }
    }
}
