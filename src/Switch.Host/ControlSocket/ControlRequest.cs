using System.Text.Json;
using Switch.Dataplane.Input;

namespace Switch.Host.ControlSocket;

internal enum ControlCommand
{
    Status,
    Reload,
    Probe,
}

/// <summary>A request on the control socket. All but the command are for probes.</summary>
internal sealed record ControlRequest(ControlCommand Command)
{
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

    public static ControlRequest Parse(ReadOnlyMemory<byte> line)
    {
        using JsonDocument document = JsonInput.Parse(line, "request");
        var errors = new ErrorList("request");
        ControlRequest request = new JsonField(document.RootElement, "", errors).Object(keys => new ControlRequest(keys.Required("command").Enum<ControlCommand>())
        {
            To = keys.Optional("to")?.Name(),
            Label = keys.Optional("label")?.Bytes(),
            From = keys.Optional("from")?.Name(),
            Path = keys.Optional("path")?.Int(),
            Hops = keys.Optional("hops")?.Int(),
            TimeoutMs = keys.Optional("timeoutMs")?.Int(),
        });
        errors.RequireRange("hops", request.Hops, 0, byte.MaxValue);
        errors.RequireRange("timeoutMs", request.TimeoutMs, 1, LongestTimeout);
        if (request.Command == ControlCommand.Probe && request.To is null == request.Label is null)
            errors.Add("to", "give either a host or a label");
        errors.ThrowIfAny();
        return request;
    }

    public byte[] Serialize() => JsonOutput.Object(
        json =>
        {
            json.WriteKeyword<ControlCommand>("command", Command);
            json.WriteOptional("to", To);
            json.WriteOptional("label", Label is null ? null : Convert.ToHexStringLower(Label));
            json.WriteOptional("from", From);
            json.WriteOptional("path", Path);
            json.WriteOptional("hops", Hops);
            json.WriteOptional("timeoutMs", TimeoutMs);
        },
        indented: false);
}
