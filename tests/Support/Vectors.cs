using System.Text;
using System.Text.Json;
using Switch.Dataplane.Configuration;

namespace Switch.Tests.Support;

internal sealed record VectorCase(int In, byte[] Frame, string? Drop, int[] Out, byte[] LeavesAs);

internal sealed record VectorSwitch(string Json, SwitchConfig Config, VectorCase[] Cases);

/// <summary>Expected verdicts, made by a separate model of the protocol.</summary>
internal static class Vectors
{
    public static VectorSwitch[] All { get; } =
    [
        .. JsonDocument
            .Parse(File.ReadAllBytes(Repository.File("tests/Switch.Tests/Fixtures/forwarding.json")))
            .RootElement.EnumerateArray()
            .Select(ReadSwitch),
    ];

    public static TheoryData<int> Indexes => [.. Enumerable.Range(0, All.Length)];

    private static VectorSwitch ReadSwitch(JsonElement entry)
    {
        string json = entry.GetProperty("switch").GetRawText();
        return new VectorSwitch(
            json,
            SwitchFile.Parse(Encoding.UTF8.GetBytes(json), "vector"),
            [.. entry.GetProperty("cases").EnumerateArray().Select(ReadCase)]
        );
    }

    private static VectorCase ReadCase(JsonElement item)
    {
        byte[] frame = Convert.FromHexString(item.GetProperty("frame").GetString()!);
        return new VectorCase(
            item.GetProperty("in").GetInt32(),
            frame,
            item.TryGetProperty("drop", out JsonElement drop) ? drop.GetString() : null,
            item.TryGetProperty("out", out JsonElement ports)
                ? [.. ports.EnumerateArray().Select(port => port.GetInt32()).Order()]
                : [],
            item.TryGetProperty("leavesAs", out JsonElement leaves) ? Convert.FromHexString(leaves.GetString()!) : frame
        );
    }
}
