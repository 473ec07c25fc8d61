using System.Text.Json;
using Spectre.Console;
using Switch.Control.Paper;
using Switch.Dataplane.Input;
using Switch.Wire;

namespace Switch.Host.Commands.Planning;

/// <summary>Prints the recomputed results of the paper, as tables or as JSON.</summary>
internal static class PaperReport
{
    public static void Write(Terminal terminal, PaperResults results)
    {
        WorkedExample example = results.Example;
        Section(
            "Worked example",
            ["", "paper", "here"],
            [
                ["path label", WorkedExample.PublishedPathLabel, example.PathLabel],
                ["interface labels", WorkedExample.PublishedLabels, example.Labels],
            ]
        );
        Section(
            "Odds, by Monte Carlo, and storage",
            ["", "paper", "here"],
            results.Figures.Select(figure =>
                new object[] { figure.Description, figure.Published, Math.Round(figure.Measured, 5) }
            )
        );
        Section(
            "Unicast: bytes of the longest route from one host",
            ["spines", "leaves", "ports", "COXcast", "RDNA", "paper", "here"],
            results.Routes.Select(sizes =>
                Row(
                    sizes,
                    sizes.Published.UnicastCoxcast,
                    sizes.Published.UnicastRdna,
                    sizes.Published.Unicast,
                    sizes.Unicast
                )
            )
        );
        Section(
            "Multicast: bytes of route from one host to all",
            ["spines", "leaves", "ports", "COXcast", "RDNA", "v1 paper", "v1 here", "v2 paper", "v2 here"],
            results.Routes.Select(sizes =>
                Row(
                    sizes,
                    sizes.Published.MulticastCoxcast,
                    sizes.Published.MulticastRdna,
                    sizes.Published.V1,
                    sizes.V1,
                    sizes.Published.V2,
                    sizes.V2
                )
            )
        );
        Section(
            "The same as tree labels, which cannot loop",
            ["spines", "leaves", "ports", "v1 tree", "guard adds", "v2 tree", "guard adds"],
            results.Routes.Select(sizes =>
                Row(sizes, sizes.TreeV1, sizes.TreeV1 - sizes.V1, sizes.TreeV2, sizes.TreeV2 - sizes.V2)
            )
        );
        Section(
            "Whole headers: bytes between Ethernet and the payload",
            ["network", "switches", "XSR", "in MPLS", "in IPv6", "SR-MPLS", "SRv6", "PolKA"],
            results.Headers.Select(sizes =>
                new object[]
                {
                    sizes.Network,
                    sizes.Switches,
                    sizes.Xsr(Carrier.Ethernet),
                    sizes.Xsr(Carrier.Mpls),
                    sizes.Xsr(Carrier.Ipv6),
                    sizes.SrMpls,
                    sizes.Srv6,
                    HeaderSizes.Polka,
                }
            )
        );
        if (results.Reproduced)
            terminal.Out.WriteLine("No route is longer than the paper's.");

        void Section(string title, string[] columns, IEnumerable<object[]> rows)
        {
            Table table = new Table()
                .NoBorder()
                .AddColumns([
                    .. columns.Select(
                        (name, i) => new TableColumn(name) { Alignment = i == 0 ? Justify.Left : Justify.Right }
                    ),
                ]);
            foreach (object[] row in rows)
                table.AddRow(row.Select(cell => new Text($"{cell}")));
            terminal.Out.WriteLine(title);
            terminal.Results.Write(table);
            terminal.Out.WriteLine();
        }
    }

    public static void WriteJson(Utf8JsonWriter json, PaperResults results)
    {
        json.WriteBoolean("reproduced", results.Reproduced);
        json.WriteStartObject("example");
        json.WriteString("route", Convert.ToHexStringLower(results.Example.Route));
        json.WriteString("pathLabel", results.Example.PathLabel);
        json.WriteString("interfaceLabels", results.Example.Labels);
        json.WriteEndObject();
        foreach (Figure figure in results.Figures)
            WriteNumbers(json, figure.Key, ("paper", figure.Published), ("measured", figure.Measured));
        json.WriteObjects("routes", results.Routes, sizes =>
        {
            PublishedSizes paper = sizes.Published;
            WriteNumbers(json, "clos", ("spines", paper.Spines), ("leaves", paper.Leaves), ("ports", paper.Ports));
            WriteNumbers(
                json,
                "unicast",
                ("paper", paper.Unicast),
                ("measured", sizes.Unicast),
                ("coxcast", paper.UnicastCoxcast),
                ("rdna", paper.UnicastRdna)
            );
            WriteNumbers(
                json,
                "v1",
                ("paper", paper.V1),
                ("measured", sizes.V1),
                ("tree", sizes.TreeV1),
                ("coxcast", paper.MulticastCoxcast),
                ("rdna", paper.MulticastRdna)
            );
            WriteNumbers(json, "v2", ("paper", paper.V2), ("measured", sizes.V2), ("tree", sizes.TreeV2));
        });
        json.WriteObjects("headers", results.Headers, sizes =>
        {
            json.WriteString("network", sizes.Network);
            json.WriteNumber("switches", sizes.Switches);
            WriteNumbers(
                json,
                "xsr",
                [.. Enum.GetValues<Carrier>().Select(carrier => (Keyword.Of(carrier), (double)sizes.Xsr(carrier)))]
            );
            WriteNumbers(json, "others", ("srMpls", sizes.SrMpls), ("srv6", sizes.Srv6), ("polka", HeaderSizes.Polka));
        });
    }

    private static object[] Row(RouteSizes sizes, params int[] cells) =>
        [sizes.Published.Spines, sizes.Published.Leaves, sizes.Published.Ports, .. cells.Cast<object>()];

    private static void WriteNumbers(Utf8JsonWriter json, string key, params (string Key, double Value)[] numbers)
    {
        json.WriteStartObject(key);
        foreach ((string name, double value) in numbers)
            json.WriteNumber(name, value);
        json.WriteEndObject();
    }
}
