using System.Text;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using CsCheck;
using Switch.Dataplane.Configuration;
using Switch.Tests.Decision;
using Switch.Tests.Fixtures;
using static Switch.Tests.Configuration.SampleFile;

namespace Switch.Tests.Configuration;

public class SwitchFileTests
{
    private static readonly Dictionary<string, Func<string, byte[]>> Variants = new()
    {
        ["UTF-8 with a mark"] = text => Encoding.UTF8.GetBytes('\uFEFF' + text),
        ["UTF-16"] = text => Encoding.Unicode.GetBytes('\uFEFF' + text),
        ["UTF-16, big-endian"] = text => Encoding.BigEndianUnicode.GetBytes('\uFEFF' + text),
        ["UTF-16 with no mark"] = Encoding.Unicode.GetBytes,
        ["UTF-16, big-endian with no mark"] = Encoding.BigEndianUnicode.GetBytes,
        ["UTF-32"] = text => Encoding.UTF32.GetBytes('\uFEFF' + text),
        ["CRLF"] = Edit("\n", "\r\n"),
        ["CR"] = Edit("\n", "\r"),
        ["comments"] = Edit(",\n", ", /* one */ // two\n"),
        ["a comment at the very end"] = Edit("}\n$", "} // end"),
        ["trailing commas"] = Edit(@"(?=[\]}])", ","),
        ["keys in capitals"] = text =>
            Encoding.UTF8.GetBytes(Regex.Replace(text, "\"\\w+\":", key => key.Value.ToUpperInvariant())),
        ["keywords in capitals"] = Edit("\"access\"", "\"Access\""),
        ["numbers and flags in quotes"] = Edit(@"(?<=: )(\d+|true|false)", "\" $1\""),
        ["numbers with a point"] = Edit(@"(?<=: )\d+", "$0.0"),
        ["numbers in hex"] = Edit("34997", "\"0x88b5\""),
        ["routes with 0x"] = Edit("\"1c\"", "\"0x1C\""),
        ["escapes"] = Edit("ü", @"\u00fc"),
        ["nulls"] = Edit("\"core3\"", "\"core3\", \"role\": null"),
        ["a schema"] = Edit("\"version\"", "\"$$schema\": \"switch.schema.json\", \"version\""),
    };

    public static TheoryData<string> Ways => [.. Variants.Keys];

    [Fact]
    public void Every_key_survives_reading_and_writing() =>
        Assert.True(JsonNode.DeepEquals(Load(Text), JsonNode.Parse(SwitchFile.Serialize(Fixture.EdgeSwitch))));

    [Fact]
    public void Random_switches_survive_writing_and_reading() => Gen.Int.Holds(25, seed =>
        {
            SwitchConfig config = new Random(seed).Switch();
            byte[] file = SwitchFile.Serialize(config);
            SwitchConfig read = SwitchFile.Parse(file, "s.json");
            Assert.Equal(config.Ports, read.Ports);
            Assert.Equal(config.UnicastCode, read.UnicastCode);
            Assert.Equal(config.Carriers, read.Carriers);
            Assert.Equal(file, SwitchFile.Serialize(read));
            Assert.DoesNotContain("null", Encoding.UTF8.GetString(file));
        });

    [Theory]
    [MemberData(nameof(Ways))]
    public void A_file_reads_the_same_however_it_was_saved(string way)
    {
        byte[] saved = Variants[way](Text);
        Assert.NotEqual(Encoding.UTF8.GetBytes(Text), saved);
        Assert.Equal(SwitchFile.Serialize(Fixture.EdgeSwitch), SwitchFile.Serialize(SwitchFile.Parse(saved, "s.json")));
    }

    [Theory]
    [InlineData(" \n", "the file is empty")]
    [InlineData("// later", "the file holds only comments")]
    [InlineData("[]", "expected a JSON object")]
    [InlineData("{\n\"version\": 1 \"name\"", "line 2, column 14: not valid JSON")]
    [InlineData("{\"ports\": [", "the file ends before every { and [ is closed")]
    [InlineData("{\"etherType\": 0x88B5}", "a number in hex needs quotes")]
    [InlineData("{“version”: 1}", "plain double quotes")]
    [InlineData("{'version': 1}", "plain double quotes")]
    [InlineData("{\"name\": foo}", "expected true, false, null, or text in quotes")]
    [InlineData("{\n\"name\": \"\\ud800\"}", "line 2: a \\u escape is half of a character")]
    [InlineData("{\"version\": 2, \"novelty\": 1}", "version: 2 is from a newer release")]
    public void A_file_that_cannot_be_read_gets_one_line_with_the_cause(string text, string cause)
    {
        string error = Assert.Single(ErrorsOf(text));
        Assert.Matches("^s\\.json: [^\n]*$", error);
        Assert.Contains(cause, error);
    }

    [Fact]
    public void A_legacy_code_page_is_not_guessed() =>
        Assert.Matches(@"line 5: byte 0xFC is not UTF-8", Assert.Single(ErrorsOf(Encoding.Latin1.GetBytes(Text))));

    [Fact]
    public void Broken_UTF16_is_refused() =>
        Assert.Contains("not valid utf-16", Assert.Single(ErrorsOf(Encoding.Unicode.GetBytes(Text)[..^1])));

    [Fact]
    public void A_repeated_key_is_an_error_in_any_letter_case() =>
        Assert.Equal(
            "s.json: ports[3].ID: this key is repeated; keep one",
            Assert.Single(ErrorsOf(Text.Replace("\"core3\"", "\"core3\", \"ID\": 3")))
        );

    [Fact]
    public void Check_lists_the_errors_of_every_file()
    {
        using var scratch = new Scratch();
        string good = scratch.Write("my zürich.json", Text);
        string bad = scratch.Write("bad.json", With("epsilon", "9"));

        CommandResult result = Cli.Run("check", good, bad, scratch["missing.json"], scratch.Root);

        Assert.Equal((2, $"{good}: ok\n"), (result.Exit, result.Out));
        Assert.Equal(
            $"{bad}: epsilon: 9 is not between 0 and 8\n"
                + $"{scratch["missing.json"]}: no such file\n"
                + $"{scratch.Root}: this is a directory, not a file\n",
            result.Error
        );
    }

    private static Func<string, byte[]> Edit(string pattern, string replacement) =>
        text => Encoding.UTF8.GetBytes(Regex.Replace(text, pattern, replacement));
}
