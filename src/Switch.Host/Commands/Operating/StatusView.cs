using System.Text.Json;
using Spectre.Console;

namespace Switch.Host.Commands.Operating;

/// <summary>A switch's status, for people.</summary>
internal static class StatusView
{
    private const int MostHostsShown = 50;

    /// <summary>A key's value as text, or nothing if it is absent.</summary>
    public static string Text(this JsonElement element, string key) =>
        element.TryGetProperty(key, out JsonElement value) ? value.ToString() : "";

    public static void Show(IAnsiConsole console, JsonElement status)
    {
        console.WriteLine(
            $"{status.Text("name")}: running for {TimeSpan.FromSeconds(status.GetProperty("uptimeSeconds").GetInt64()):c}, "
                + $"{status.Text("kernel")} kernel, {status.Text("workers")} worker(s), epochs {string.Join(' ', status.List("epochs"))}"
        );
        ShowTable(
            console,
            ["port", "interface", "role", "state", "back end", "received", "sent", "in", "out"],
            status
                .List("ports")
                .Select(port =>
                    new[]
                    {
                        port.Text("id"),
                        port.Text("interface"),
                        port.Text("role"),
                        port.Text("state"),
                        port.Text("backend")
                            + (
                                port.TryGetProperty("offload", out JsonElement offload)
                                && offload.GetProperty("receives").GetBoolean()
                                    ? "+offload"
                                    : ""
                            ),
                        port.Text("received"),
                        port.Text("sent"),
                        Rate(port, "received"),
                        Rate(port, "sent"),
                    }
                )
        );
        foreach (JsonElement port in status.List("ports"))
        {
            foreach (string remark in Remarks(port))
                console.WriteLine($"port {port.Text("id")}: {remark}");
        }

        if (status.TryGetProperty("edge", out JsonElement edge))
            ShowEdge(console, edge);
        console.WriteLine();
    }

    private static JsonElement[] List(this JsonElement element, string key) =>
        element.TryGetProperty(key, out JsonElement list) ? [.. list.EnumerateArray()] : [];

    private static IEnumerable<string> Remarks(JsonElement port)
    {
        if (
            port.GetProperty("drops").EnumerateObject().Select(drop => $"{drop.Value} {drop.Name}").ToArray()
            is [_, ..] drops
        )
        {
            yield return $"dropped {string.Join(", ", drops)}";
        }
        foreach (JsonElement warning in port.List("warnings"))
            yield return warning.ToString();
        if (port.TryGetProperty("offload", out JsonElement offload) && offload.Text("reason") is { Length: > 0 } reason)
            yield return $"{(offload.GetProperty("receives").GetBoolean() ? "sends from" : "stays in")} userspace: {reason}";
    }

    private static void ShowEdge(IAnsiConsole console, JsonElement edge)
    {
        console.WriteLine(
            $"edge: site {edge.Text("site")}, {edge.Text("carrier")} carrier, epoch {edge.Text("epoch")}, "
                + $"{edge.Text("hostCount")} hosts learnt, {edge.Text("failovers")} failovers"
        );
        ShowTable(
            console,
            ["to", "hosts", "paths, by output port"],
            [
                .. edge.List("routes")
                    .Select(route =>
                        new[]
                        {
                            Site(route),
                            route.List("hosts") is { Length: > 3 } many
                                ? $"{many[0]} ... {many[^1]}"
                                : string.Join(' ', route.List("hosts")),
                            string.Join(", ", route.List("paths").Select(Path)),
                        }
                    ),
                .. edge.List("pins")
                    .Select(pin =>
                        new[]
                        {
                            $"{Site(pin)} port {pin.Text("port")}",
                            $"pinned from port {pin.Text("from")}",
                            Path(pin),
                        }
                    ),
            ]
        );
        ShowTable(
            console,
            ["address", "switch", "port", "idle"],
            edge.List("hosts")
                .Take(MostHostsShown)
                .Select(host =>
                    new[] { host.Text("address"), Site(host), host.Text("port"), $"{host.Text("idleSeconds")} s" }
                )
        );
        if (edge.List("hosts").Length > MostHostsShown)
            console.WriteLine("--json lists more hosts.");
    }

    private static string Site(JsonElement place) =>
        place.Text("switch") is { Length: > 0 } name ? name : $"site {place.Text("site")}";

    private static string Path(JsonElement path) =>
        path.Text("out")
        + (
            !path.GetProperty("alive").GetBoolean()
                ? " (dead)"
                : path.Text("weight") switch
                {
                    "0" => " (backup)",
                    "1" => "",
                    var weight => $" (x{weight})",
                }
        );

    private static string Rate(JsonElement port, string direction) =>
        $"{Scaled(port.GetProperty("rates").GetProperty(direction + "Frames").GetDouble())}pps {Scaled(port.GetProperty("rates").GetProperty(direction + "Bits").GetDouble())}b/s";

    private static string Scaled(double value) =>
        value >= 1e9 ? $"{value / 1e9:0.0}G"
        : value >= 1e6 ? $"{value / 1e6:0.0}M"
        : value >= 1e3 ? $"{value / 1e3:0.0}k"
        : $"{value:0}";

    private static void ShowTable(IAnsiConsole console, string[] headings, IEnumerable<string[]> rows)
    {
        Table table = new Table().Border(TableBorder.None).AddColumns(headings);
        foreach (string[] row in rows)
            table.AddRow(row.Select(cell => new Text(cell)));
        if (table.Rows.Count > 0)
            console.Write(table);
    }
}
