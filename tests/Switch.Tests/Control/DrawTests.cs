using System.Xml.Linq;
using Switch.Control.Topologies;

namespace Switch.Tests.Control;

public class DrawTests
{
    [Fact]
    public void The_links_that_a_label_takes_are_marked_in_its_direction()
    {
        string dot = Cli.Run(
                "draw",
                Repository.File("config/topologies/ring.json"),
                "--from",
                "h1",
                "--to",
                "h4",
                "--dot"
            )
            .Succeeded()
            .Out;
        string[] edges = [.. dot.Split('\n').Where(line => line.Contains(" -- "))];
        Assert.Equal(10, edges.Length);
        Assert.Equal(
            ["s0 -- s4 forward", "s0 -- h0_0 back", "s3 -- s4 back", "s3 -- h3_0 forward"],
            edges
                .Where(line => line.Contains("dir="))
                .Select(line => $"{line.Split('[')[0].Trim()} {line.Split("dir=")[1].TrimEnd(']', ';')}")
        );
    }

    [Fact]
    public void Names_stay_text_in_the_picture()
    {
        Assert.SkipUnless(
            Environment
                .GetEnvironmentVariable("PATH")!
                .Split(':')
                .Any(directory => File.Exists(Path.Combine(directory, "dot"))),
            "Graphviz is not installed."
        );
        using var scratch = new Scratch();
        string[] names = ["Zürich \"A\" <b>", "\\N &lt; \\"];
        var topology = new Topology
        {
            Switches = [names[0]],
            Hosts = [new(names[1])],
            Links = [new(names[0], names[1])],
        };
        Cli.Run("draw", scratch.Write("t.json", TopologyFile.Serialize(topology)), "--out", scratch["t.svg"])
            .Succeeded();
        Assert.Equal(
            names,
            XDocument
                .Load(scratch["t.svg"])
                .Descendants()
                .Where(element => element.Name.LocalName == "text")
                .Select(element => element.Value)
        );
    }
}
