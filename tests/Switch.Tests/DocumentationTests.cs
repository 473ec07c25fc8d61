using System.Text;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using Switch.Dataplane.Configuration;
using Switch.Dataplane.Decision;
using Switch.Dataplane.Input;

namespace Switch.Tests;

public class DocumentationTests
{
    [Fact]
    public void The_table_of_drop_reasons_has_every_reason_in_order()
    {
        string section = Page("wire-format")
            .Split("\n## ")
            .Single(text => text.StartsWith("Drop reasons", StringComparison.Ordinal));
        Assert.Equal(
            Enum.GetValues<DropReason>().Skip(1).Select(Keyword.Of),
            Regex.Matches(section, @"^\| `(\w+)` \|", RegexOptions.Multiline).Select(row => row.Groups[1].Value)
        );
    }

    [Fact]
    public void The_page_on_switch_files_names_every_key_and_starts_with_a_valid_file()
    {
        string page = Page("switch-files");
        Assert.All(
            Keys(JsonNode.Parse(File.ReadAllText(Repository.File("schemas/switch.schema.json")))).Except(["$schema"]),
            key => Assert.Contains($"`{key}`", page)
        );
        Assert.Equal(
            "s1",
            SwitchFile.Parse(Encoding.UTF8.GetBytes(page.Split("```")[1]["json".Length..]), "page").Name
        );
    }

    [Fact]
    public void The_example_of_explain_is_what_it_prints()
    {
        Match example = Regex.Match(Page("captures"), @"\$ xsr explain (\S+) (.*)\n([^`]*)```");
        Assert.Equal(
            example.Groups[3].Value,
            Cli.Run(["explain", Repository.File(example.Groups[1].Value), .. example.Groups[2].Value.Split(' ')])
                .Succeeded()
                .Out
        );
    }

    private static string Page(string name) => File.ReadAllText(Repository.File($"docs/{name}.md"));

    private static IEnumerable<string> Keys(JsonNode? schema) =>
        schema is JsonObject node
            ? (node["properties"]?.AsObject().Select(key => key.Key) ?? []).Concat(
                node.SelectMany(key => Keys(key.Value))
            )
            : [];
}
