using System.Text.Json;
using Switch.Control;
using Switch.Control.Labels;
using Switch.Control.Topologies;

namespace Switch.Tests.Control;

public class LabelCommandTests
{
    private static readonly string Ring = Repository.File("config/topologies/ring.json");

    [Theory]
    [InlineData("--to h3", "008f00", "s1 s2 s3")]
    [InlineData("--to h3 --next 4 --epoch 2", "020400", "s1 s2 s3")]
    [InlineData("--to h3 --via s5", "008f00", "s1 s5 s4 s3")]
    [InlineData("--to h2 --via s3", "008f00", "s1 s5 s4 s3 s2")]
    [InlineData("--to h3 --avoid s2", "008f00", "s1 s5 s4 s3")]
    [InlineData("--to h3 --avoid s3/s2", "008f00", "s1 s5 s4 s3")]
    [InlineData("--to h3 --avoid s1:s1-eth2", "008f00", "s1 s5 s4 s3")]
    [InlineData("--to h3 --paths 2", "008f00", "s1 s2 s3|s1 s5 s4 s3")]
    [InlineData("--to h3 --paths 2 --kind multicast", "048f05", "s1 s2 s3 s5 s4")]
    [InlineData("--to h2,h3", "088f00", "s1 s2 s3")]
    [InlineData("--to h2 --to h3 --via s5", "088f00", "s1 s5 s4 s3 s2")]
    [InlineData("--to all --kind MULTICAST", "048f04", "s1 s2 s3 s5 s4")]
    public void Flags_choose_the_header_and_the_path(string flags, string start, string paths)
    {
        JsonElement[] labels = [.. Label(flags + " --json").Json.GetProperty("labels").EnumerateArray()];
        Assert.Equal(
            paths,
            string.Join('|', labels.Select(label => string.Join(' ', label.GetProperty("switches").EnumerateArray())))
        );
        string route = labels[0].GetProperty("route").GetString()!;
        Assert.Equal($"{start}{route.Length / 2:x2}{route}", labels[0].GetProperty("header").GetString());
    }

    [Theory]
    [InlineData("--to h33", "ring.json: there is no host \"h33\"; did you mean \"h3\"?")]
    [InlineData("--to h1", "\"h1\" is the sender")]
    [InlineData("--to h3 --via h2", "\"h2\" is a host, not a switch")]
    [InlineData("--to h3 --avoid s2,s4", "there is no path from \"h1\" to \"h3\"")]
    [InlineData("--to h3 --avoid s1/s3", "no link joins \"s1\" and \"s3\"")]
    [InlineData("--to h2 --via s3 --avoid s4", "one label cannot express this walk")]
    [InlineData("--to h2,h3 --kind unicast", "a unicast label has one receiver, not 2")]
    [InlineData("--to h3 --paths 2 --kind tree", "use the kind multicast")]
    [InlineData("--to h3 --paths 0", "between 1 and 64")]
    [InlineData("--to h3 --kind anycast", "--kind: expected one of unicast, multicast, tree")]
    [InlineData("--to h3 --next 256", "--next: 256 is not between 0 and 255")]
    [InlineData("--to h3 --epochs 0,x", "--epochs: \"x\" is not an epoch")]
    public void What_cannot_be_done_is_explained(string flags, string expected)
    {
        CommandResult result = Label(flags);
        Assert.Equal((2, ""), (result.Exit, result.Out));
        Assert.Contains(expected, result.Error);
    }

    [Fact]
    public void Fewer_paths_and_a_split_group_are_remarked_on()
    {
        using var scratch = new Scratch();
        Assert.Contains("found 2 of the 3 paths", Label("--to h3 --paths 3").Succeeded().Error);
        string small = scratch.Write(
            "t.json",
            TopologyFile.Serialize(TopologyGenerator.Clos(1, 4, 8) with { Bank = BankForm.Cyclic, Rows = 40 })
        );
        Assert.Contains(
            "split over 2 labels",
            Cli.Run("label", small, "--from", "h1", "--to", "all").Succeeded().Error
        );
    }

    [Fact]
    public void Disjoint_paths_are_found_where_the_shortest_path_blocks_all_others()
    {
        var trap = new Topology
        {
            Switches = ["a", "b", "c", "d"],
            Hosts = [new("h1"), new("h2")],
            Links =
            [
                new("h1", "a"),
                new("h2", "d"),
                new("a", "b"),
                new("b", "c"),
                new("c", "d"),
                new("a", "c") { Cost = 3 },
                new("b", "d") { Cost = 4 },
            ],
        };
        Assert.Equal(
            ["acd", "abd"],
            new Controller(trap)
                .Labels(new LabelRequest("h1", ["h2"]) { Paths = 2, Disjoint = true })
                .Select(label => string.Concat(label.Switches))
        );
    }

    [Fact]
    public void A_host_with_two_links_can_use_either()
    {
        var topology = new Topology
        {
            Switches = ["a", "b"],
            Hosts = [new("h1"), new("h2")],
            Links = [new("h1", "a"), new("h1:second", "b"), new("h2", "b"), new("a", "b")],
        };
        var controller = new Controller(topology);
        Assert.Equal(["a", "b"], controller.Labels(new LabelRequest("h1", ["h2"]))[0].Switches);
        Assert.Equal(["b"], controller.Labels(new LabelRequest("h1:second", ["h2"]))[0].Switches);
    }

    private static CommandResult Label(string flags) => Cli.Run(["label", Ring, "--from", "h1", .. flags.Split(' ')]);
}
