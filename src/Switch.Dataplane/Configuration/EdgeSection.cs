using System.Net;
using System.Text.Json;
using Switch.Dataplane.Input;
using Switch.Wire;

namespace Switch.Dataplane.Configuration;

/// <summary>Reads and writes the <c>edge</c> key of a switch file.</summary>
internal static class EdgeSection
{
    public static EdgeConfig Read(JsonFields edge) =>
        new(edge.Required("site").Int())
        {
            Carrier = edge.Optional("carrier")?.Enum<Carrier>(),
            Epoch = edge.Optional("epoch")?.Int(),
            MaxHosts = edge.Optional("maxHosts")?.Int(),
            AgeSeconds = edge.Optional("ageSeconds")?.Int(),
            Protect = edge.Optional("protect")?.Bool(),
            Peers = edge.Optional("peers")?.List(peer => peer.Object(ReadPeer)) ?? [],
            Flood = edge.Optional("flood")?.List(ReadTree) ?? [],
            Groups = edge.Optional("groups")
                ?.List(group =>
                    group.Object(keys => new GroupConfig(
                        ReadGroupAddress(keys.Required("address")),
                        keys.Required("members").List(ReadSitePort),
                        keys.Required("trees").List(ReadTree)
                    ))
                )
                ?? [],
            Pins = edge.Optional("pins")
                ?.List(pin =>
                    pin.Object(keys => new PinConfig(
                        keys.Required("port").Int(),
                        ReadSitePort(keys.Required("to")),
                        keys.Required("route").Bytes()
                    ))
                )
                ?? [],
        };

    public static IPAddress ReadGroupAddress(JsonField field)
    {
        string text = field.String().Trim();
        // The parser also takes octal and short forms, which would silently name another group, and ports and interfaces.
        if (
            IPAddress.TryParse(text, out IPAddress? address)
            && (text.Contains(':') ? !text.AsSpan().ContainsAny('[', '%') : address.ToString() == text)
        )
        {
            return address;
        }
        field.Error($"{ErrorList.Quote(text)} is not an IPv4 or IPv6 address");
        return IPAddress.None;
    }

    public static void Write(Utf8JsonWriter json, EdgeConfig edge)
    {
        json.WriteNumber("site", edge.Site);
        json.WriteKeyword("carrier", edge.Carrier);
        json.WriteOptional("epoch", edge.Epoch);
        json.WriteOptional("maxHosts", edge.MaxHosts);
        json.WriteOptional("ageSeconds", edge.AgeSeconds);
        json.WriteOptional("protect", edge.Protect);
        json.WriteObjects("peers", OrNull(edge.Peers), peer =>
        {
            json.WriteNumber("site", peer.Site);
            json.WriteOptional("name", peer.Name);
            json.WriteList("ports", peer.Ports, json.WriteNumberValue);
            json.WriteList("hosts", peer.Hosts, json.WriteStringValue);
            json.WriteObjects("paths", peer.Paths, path =>
            {
                json.WriteOptional("weight", path.Weight);
                WriteRoutes(json, "from", path.From);
                WriteRoutes(json, "to", path.To);
            });
        });
        WriteTrees(json, "flood", OrNull(edge.Flood));
        json.WriteObjects("groups", OrNull(edge.Groups), group =>
        {
            json.WriteString("address", group.Address.ToString());
            json.WriteObjects("members", group.Members, member => WriteSitePort(json, member));
            WriteTrees(json, "trees", group.Trees);
        });
        json.WriteObjects("pins", OrNull(edge.Pins), pin =>
        {
            json.WriteNumber("port", pin.Port);
            json.WriteStartObject("to");
            WriteSitePort(json, pin.To);
            json.WriteEndObject();
            json.WriteString("route", Convert.ToHexStringLower(pin.Route));
        });
    }

    private static PeerConfig ReadPeer(JsonFields peer) =>
        new(
            peer.Required("site").Int(),
            peer.Required("ports").List(port => port.Int()),
            peer.Required("paths")
                .List(path =>
                    path.Object(keys => new PathConfig(ReadRoutes(keys.Required("to")))
                    {
                        From = keys.Optional("from") is { } from ? ReadRoutes(from) : null,
                        Weight = keys.Optional("weight")?.Int(),
                    })
                )
        )
        {
            Name = peer.Optional("name")?.Name(),
            Hosts = peer.Optional("hosts")?.List(host => host.Name()),
        };

    private static TreeConfig ReadTree(JsonField tree) =>
        tree.Object(keys => new TreeConfig(keys.Required("route").Bytes())
        {
            Ingress = keys.Optional("ingress") is { } ingress ? ReadRoutes(ingress) : null,
        });

    private static SitePort ReadSitePort(JsonField field) =>
        field.Object(keys => new SitePort(keys.Required("site").Int(), keys.Required("port").Int()));

    private static byte[][] ReadRoutes(JsonField field) => field.List(route => route.Bytes());

    private static IReadOnlyList<T>? OrNull<T>(IReadOnlyList<T> items) => items.Count == 0 ? null : items;

    private static void WriteRoutes(Utf8JsonWriter json, string key, IReadOnlyList<byte[]>? routes) =>
        json.WriteList(key, routes, route => json.WriteStringValue(Convert.ToHexStringLower(route)));

    private static void WriteTrees(Utf8JsonWriter json, string key, IReadOnlyList<TreeConfig>? trees) =>
        json.WriteObjects(key, trees, tree =>
        {
            json.WriteString("route", Convert.ToHexStringLower(tree.Route));
            WriteRoutes(json, "ingress", tree.Ingress);
        });

    private static void WriteSitePort(Utf8JsonWriter json, SitePort place)
    {
        json.WriteNumber("site", place.Site);
        json.WriteNumber("port", place.Port);
    }
}
