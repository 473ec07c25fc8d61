using System.Globalization;
using System.Text.Json;
using Switch.Wire;

namespace Switch.Dataplane.Input;

/// <summary>
/// One value of a JSON file, and its place there. A value of the wrong type is reported and read as a stand-in,
/// so that reading goes on and finds the other errors.
/// </summary>
internal readonly struct JsonField(JsonElement element, string place, ErrorList errors)
{
    public string Place => place;

    public JsonValueKind Kind => element.ValueKind;

    public void Error(string cause) => errors.Add(place, cause);

    public string String() => Kind == JsonValueKind.String ? element.GetString()! : Mismatch("text in quotes", "");

    /// <summary>A name, which people leave unquoted when it is all digits.</summary>
    public string Name() => Kind == JsonValueKind.Number ? element.GetRawText() : String();

    /// <summary>A whole number: plain, in quotes, or in quotes as hex.</summary>
    public int Int()
    {
        string text = Scalar();
        if (text.StartsWith("0x", StringComparison.OrdinalIgnoreCase))
        {
            bool isHex = int.TryParse(text.AsSpan(2), NumberStyles.AllowHexSpecifier, null, out int hex);
            if (isHex && hex >= 0)
                return hex;
        }

        // "1.000" in quotes may be one or a thousand, so only a real JSON number may have a point.
        NumberStyles styles = Kind == JsonValueKind.Number ? NumberStyles.Float : NumberStyles.Integer;
        return int.TryParse(text, styles, CultureInfo.InvariantCulture, out int value)
            ? value
            : Mismatch("a whole number", 0);
    }

    public double Number()
    {
        bool isNumber = double.TryParse(Scalar(), NumberStyles.Float, CultureInfo.InvariantCulture, out double value);
        return isNumber && double.IsFinite(value) ? value : Mismatch("a number", 1.0);
    }

    public bool Bool() => bool.TryParse(Scalar(), out bool value) ? value : Mismatch("true or false", false);

    public T Enum<T>()
        where T : struct, Enum
    {
        return Keyword.TryParse(Scalar(), out T value) ? value : Mismatch(Keyword.List<T>(), default(T));
    }

    public byte[] Bytes()
    {
        if (Hex.TryParse(String(), out byte[]? bytes, out string? error))
            return bytes;
        Error($"expected bytes in hex, but {error}");
        return [];
    }

    public T[] List<T>(Func<JsonField, T> read)
    {
        if (Kind != JsonValueKind.Array)
            return Mismatch<T[]>("a list, in [ ]", []);
        if (element.GetArrayLength() > JsonInput.MaxListLength)
        {
            Error($"a list has at most {JsonInput.MaxListLength} entries");
            return [];
        }

        var items = new T[element.GetArrayLength()];
        int index = 0;
        foreach (JsonElement item in element.EnumerateArray())
        {
            items[index] = read(new JsonField(item, $"{place}[{index}]", errors));
            index++;
        }

        return items;
    }

    /// <summary>Reads an object. Any key that <paramref name="read"/> does not ask for is an error.</summary>
    public T Object<T>(Func<JsonFields, T> read)
    {
        IEnumerable<JsonProperty> properties =
            Kind == JsonValueKind.Object
                ? element.EnumerateObject()
                : Mismatch<JsonProperty[]>("an object, in { }", []);
        var fields = new JsonFields(properties, place, errors);
        T value = read(fields);
        fields.RejectUnknownKeys();
        return value;
    }

    /// <summary>Reads a list of objects, each as <see cref="Object"/> does.</summary>
    public T[] Objects<T>(Func<JsonFields, T> read) => List(item => item.Object(read));

    private string Scalar() =>
        Kind switch
        {
            JsonValueKind.String => element.GetString()!.Trim(),
            JsonValueKind.Number or JsonValueKind.True or JsonValueKind.False => element.GetRawText(),
            _ => "",
        };

    private T Mismatch<T>(string expected, T standIn)
    {
        // A value is shown only where a number or keyword belongs. Anywhere else, it may be a secret seed.
        string found = Kind switch
        {
            JsonValueKind.String => standIn is ValueType ? ErrorList.Quote(element.GetString()!) : "text",
            JsonValueKind.Number when standIn is not ValueType => "a number",
            JsonValueKind.Array => "a list",
            JsonValueKind.Object => "an object",
            JsonValueKind.Undefined => "nothing",
            _ => ErrorList.Quote(element.GetRawText()).Trim('"'),
        };
        Error($"expected {expected}, found {found}");
        return standIn;
    }
}
