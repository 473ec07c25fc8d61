using System.Text.Json;
using Switch.Dataplane.Input;
using Switch.Dataplane.Probing;

namespace Switch.Host.ControlSocket;

internal enum SocketCommand
{
    Status,
    Reload,
    Probe,
}

/// <summary>A request on the control socket. All but the command are for probes.</summary>
internal sealed record SocketRequest(SocketCommand Command)
{
    public const int DefaultTimeout = 1000;
    public const int LongestTimeout = 60_000;

    /// <summary>A host, or a switch for its first host.</summary>
    public string? To { get; init; }

    /// <summary>A whole unicast header, in place of <see cref="To"/>.</summary>
    public byte[]? Label { get; init; }

    /// <summary>A host of this switch, or the id of its access port. The default is the lowest.</summary>
    public string? From { get; init; }

    /// <summary>Which of the paths to <see cref="To"/>. The default is the first live one, or a pin.</summary>
    public int? Path { get; init; }

    public int? Hops { get; init; }

    public int? TimeoutMs { get; init; }

    /// <summary>The host's frame that the probe stands in for. The default is a probe with no padding.</summary>
    public ProbeSize? Size { get; init; }

    /// <summary>It has <see cref="To"/> or <see cref="Label"/>, and not both.</summary>
    public bool HasOneTarget => (To is null) != (Label is null);

    public static SocketRequest Parse(ReadOnlyMemory<byte> line)
    {
        using JsonDocument document = JsonInput.Parse(line, "request");
        var errors = new ErrorList("request");
        SocketRequest request = new JsonField(document.RootElement, "", errors).Object(Read);
        errors.RequireRange("hops", request.Hops, 0, byte.MaxValue);
        errors.RequireRange("timeoutMs", request.TimeoutMs, 1, LongestTimeout);
        if (request.Command == SocketCommand.Probe && !request.HasOneTarget)
            errors.Add("to", "give either a host or a label");
        errors.ThrowIfAny();
        return request;
    }

    public byte[] Serialize() => JsonOutput.Object(WriteKeys, indented: false);

    private void WriteKeys(Utf8JsonWriter json)
    {
        json.WriteKeyword<SocketCommand>("command", Command);
        json.WriteOptional("to", To);
        json.WriteOptional("label", Label is null ? null : Convert.ToHexStringLower(Label));
        json.WriteOptional("from", From);
        json.WriteOptional("path", Path);
        json.WriteOptional("hops", Hops);
        json.WriteOptional("timeoutMs", TimeoutMs);
        if (Size == ProbeSize.Max)
            json.WriteString("size", ProbeSize.MaxKeyword);
        else
            json.WriteOptional("size", Size?.Bytes);
    }

    private static SocketRequest Read(JsonFields keys) =>
        new(keys.Required("command").Enum<SocketCommand>())
        {
            To = keys.Optional("to")?.Name(),
            Label = keys.Optional("label")?.Bytes(),
            From = keys.Optional("from")?.Name(),
            Path = keys.Optional("path")?.Int(),
            Hops = keys.Optional("hops")?.Int(),
            TimeoutMs = keys.Optional("timeoutMs")?.Int(),
            Size = keys.Optional("size") is { } size ? ReadSize(size) : null,
        };

    private static ProbeSize? ReadSize(JsonField field)
    {
        bool isScalar = field.Kind is JsonValueKind.Number or JsonValueKind.String;
        if (isScalar && ProbeSize.TryParse(field.Name(), out ProbeSize size))
            return size;
        field.Error(ProbeSize.Expectation);
        return null;
    }
}
