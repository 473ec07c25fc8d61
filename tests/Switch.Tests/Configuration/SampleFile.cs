using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using Switch.Dataplane.Configuration;
using Switch.Dataplane.Input;
using Switch.Tests.Fixtures;

namespace Switch.Tests.Configuration;

/// <summary>The switch file with every key, to spoil in one way at a time.</summary>
internal static class SampleFile
{
    public static string Text { get; } = File.ReadAllText(Fixture.EdgeSwitchPath);

    public static JsonNode Load(string text) =>
        JsonNode.Parse(text, documentOptions: new JsonDocumentOptions { CommentHandling = JsonCommentHandling.Skip })!;

    /// <summary>
    /// Sets the value at a place such as <c>ports[1].id</c>. In <paramref name="json"/>, ' stands for ".
    /// </summary>
    public static JsonNode Set(this JsonNode root, string place, string json)
    {
        string[] steps = place.Split(['.', '[', ']'], StringSplitOptions.RemoveEmptyEntries);
        JsonNode parent = steps[..^1]
            .Aggregate(root, (node, step) => (node is JsonArray ? node[int.Parse(step)] : node[step])!);
        JsonNode? value = JsonNode.Parse(json.Replace('\'', '"'));
        if (parent is not JsonArray list)
            parent[steps[^1]] = value;
        else if (int.Parse(steps[^1]) == list.Count)
            list.Add(value);
        else
            list[int.Parse(steps[^1])] = value;
        return root;
    }

    public static string With(string place, string json) => Load(Text).Set(place, json).ToJsonString();

    public static IReadOnlyList<string> ErrorsOf(string text) => ErrorsOf(Encoding.UTF8.GetBytes(text));

    public static IReadOnlyList<string> ErrorsOf(byte[] content) =>
        Assert.Throws<InvalidInputException>(() => SwitchFile.Parse(content, "s.json")).Errors;
}
