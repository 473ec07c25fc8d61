using System.Text.Json;

namespace Switch.Tests.Control;

public class TopologyExplanationTests
{
    private static readonly string Ring = Repository.File("config/topologies/ring.json");

    [Theory]
    [InlineData("--to h3", "", "reaches h3")]
    [InlineData("--to all", "--optimize", "reaches h2, h5, h3, h4")]
    [InlineData("--to h3 --paths 2 --kind multicast", "--epochs 1,2", "reaches h3 (2 copies)")]
    public void A_label_is_followed_to_its_receivers(string request, string network, string expected)
    {
        string[] flags = network.Split(' ', StringSplitOptions.RemoveEmptyEntries);
        string header = Cli.Run(["label", Ring, "--from", "h1", .. request.Split(' '), .. flags])
            .Succeeded()
            .Out.Trim();
        Assert.EndsWith($"{expected}\n", Cli.Run(["explain", Ring, "--from", "h1", header, .. flags]).Succeeded().Out);
    }

    [Theory]
    [InlineData("008f02", "s2", "hop_limit")]
    [InlineData("038f00", "s1", "unknown_epoch")]
    [InlineData("108f00", "s1", "bad_version")]
    [InlineData("0c8f00", "s1", "hop_limit")]
    [InlineData("048f00", "s1", "unguarded_multicast")]
    public void A_label_that_dies_says_where_and_why(string start, string where, string why)
    {
        string header = start + Cli.Run("label", Ring, "--from", "h1", "--to", "h3").Succeeded().Out.Trim()[6..];
        JsonElement result = Cli.Run("explain", Ring, "--from", "h1", header, "--json").Json;
        JsonElement last = result.GetProperty("steps").EnumerateArray().Last();
        Assert.Equal(
            (where, why, 0),
            (
                last.GetProperty("switch").GetString(),
                last.GetProperty("drop").GetString(),
                result.GetProperty("reached").GetArrayLength()
            )
        );
        Assert.Matches(
            $"{where} .*dropped, {why}: .*\nreaches no host",
            Cli.Run("explain", Ring, "--from", "h1", header).Out
        );
    }

    [Theory]
    [InlineData("--from h9 008f000100", "there is no host \"h9\"")]
    [InlineData("--from h1 0c2a", "is not an XSR header")]
    [InlineData("--from h1 xyz", "is not a header in hex")]
    [InlineData("--from h1 --in 0 008f000100", "a topology file with --from")]
    public void Bad_arguments_are_named(string arguments, string expected)
    {
        CommandResult result = Cli.Run(["explain", Ring, .. arguments.Split(' ')]);
        Assert.Equal(2, result.Exit);
        Assert.Contains(expected, result.Error);
    }
}
