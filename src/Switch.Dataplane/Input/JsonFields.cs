using System.Text.Json;

namespace Switch.Dataplane.Input;

/// <summary>The keys of one JSON object. Letter case does not matter, and null is the same as absent.</summary>
internal sealed class JsonFields
{
    private readonly Dictionary<string, JsonElement> _unread = new(StringComparer.OrdinalIgnoreCase);
    private readonly List<string> _known = [];
    private readonly string _place;
    private readonly ErrorList _errors;

    public JsonFields(IEnumerable<JsonProperty> properties, string place, ErrorList errors)
    {
        _place = place;
        _errors = errors;
        foreach (JsonProperty property in properties)
        {
            if (!_unread.TryAdd(property.Name.Trim(), property.Value))
                errors.Add(PlaceOf(property.Name), "this key is repeated; keep one");
        }
    }

    public JsonField? Optional(string key)
    {
        _known.Add(key);
        bool isPresent = _unread.Remove(key, out JsonElement value);
        if (!isPresent || value.ValueKind == JsonValueKind.Null)
            return null;
        return new JsonField(value, PlaceOf(key), _errors);
    }

    public JsonField Required(string key)
    {
        if (Optional(key) is { } field)
            return field;
        _errors.Add(PlaceOf(key), "this key is required");
        return new JsonField(default, PlaceOf(key), _errors);
    }

    public void RejectUnknownKeys()
    {
        foreach (string key in _unread.Keys)
        {
            // Editors use this key to find a file's JSON Schema.
            if (_place.Length == 0 && key == "$schema")
                continue;
            string hint = Spelling.Suggest(key, _known);
            if (hint.Length == 0)
                hint = $"; the keys here are {string.Join(", ", _known)}";
            _errors.Add(PlaceOf(key), $"unknown key{hint}");
        }
    }

    private string PlaceOf(string key)
    {
        string unquoted = ErrorList.Quote(key)[1..^1];
        return _place.Length == 0 ? unquoted : $"{_place}.{unquoted}";
    }
}
