using System.Text;
using System.Text.Json;
using Switch.Dataplane.Configuration;
using Switch.Dataplane.Decision;
using Switch.Dataplane.Input;

namespace Switch.Host.Commands.Explaining;

/// <summary>
/// Prints explanations as they come, so that a capture of any size needs no more memory than one frame.
/// </summary>
internal sealed class ExplanationWriter(TextWriter output, bool asJson)
{
    private const string JsonStart = "{\"frames\":[";
    private const string JsonEnd = "]}";
    private bool _started;

    public void Write(Explanation frame)
    {
        if (asJson)
        {
            string before = _started ? "," : JsonStart;
            output.Write(before + ToJson(frame));
        }
        else
        {
            string before = _started ? "\n" : "";
            output.Write(before + Describe(frame));
        }

        _started = true;
    }

    public void Finish()
    {
        if (asJson)
            output.WriteLine(_started ? JsonEnd : JsonStart + JsonEnd);
    }

    private static string ToJson(Explanation frame)
    {
        byte[] line = JsonOutput.Object(json => WriteKeys(json, frame), indented: false);
        return Encoding.UTF8.GetString(line).TrimEnd();
    }

    private static void WriteKeys(Utf8JsonWriter json, Explanation frame)
    {
        json.WriteNumber("in", frame.Ingress.Id);
        json.WriteNumber("length", frame.Length);
        frame.Arrived?.WriteKeys(json);
        json.WriteObjects("wrapped", frame.Wrapped.Length > 0 ? frame.Wrapped : null, label => label.WriteKeys(json));
        json.WriteOptional("answered", frame.Answered ? true : null);
        json.WriteOptional("taken", frame.IsTaken ? true : null);
        json.WriteOptional("returned", frame.IsReturned ? true : null);
        json.WriteList("ports", frame.Ports, port => json.WriteNumberValue(port.Id));
        json.WriteKeyword<DropReason>("drop", frame.Drop == DropReason.None ? null : frame.Drop);
    }

    private static string Describe(Explanation frame)
    {
        List<(string Name, string Value)> lines = [.. frame.Arrived?.Lines() ?? []];
        if (frame.Arrived is { IsReturned: true } && frame.Wrapped.Length > 0)
            lines.Add(("edge", "takes the frame back, and unwraps it"));
        foreach (LabelReading label in frame.Wrapped)
            lines.AddRange([("edge", "wraps the frame"), .. label.Lines()]);
        if (frame.IsTaken)
            lines.Add(("edge", "takes the frame, which is for the switch itself"));
        if (frame.IsReturned)
            lines.Add(("edge", "sends the frame back, since its host has moved"));
        if (frame.Ports.Length > 0)
            lines.Add((frame.Answered ? "answer" : "out", string.Join(", ", frame.Ports.Select(Describe))));
        if (frame.Drop != DropReason.None)
            lines.Add(("drop", Keyword.Of(frame.Drop)));
        return $"frame {frame.Number}: {frame.Length} bytes into port {Describe(frame.Ingress)}\n"
            + string.Concat(lines.Select(line => $"  {line.Name, -8} {line.Value}\n"));
    }

    private static string Describe(PortConfig port)
    {
        string role = port.Role == PortRole.Access ? ", access" : "";
        return $"{port.Id} ({port.Interface}{role})";
    }
}
