using System.Text.Json;
using Switch.Dataplane.Input;

namespace Switch.Dataplane.Configuration;

/// <summary>Reads and writes switch files.</summary>
public static class SwitchFile
{
    private const int Version = 1;

    /// <summary>Reads and validates a switch file.</summary>
    /// <param name="content">The file's bytes, in UTF-8 or UTF-16.</param>
    /// <param name="source">What errors call the file.</param>
    /// <exception cref="InvalidInputException">The file has errors.</exception>
    public static SwitchConfig Parse(ReadOnlyMemory<byte> content, string source) =>
        JsonInput.Read(content, source, Version, Read, SwitchValidator.Validate);

    /// <summary>The file for <paramref name="config"/>, in UTF-8.</summary>
    public static byte[] Serialize(SwitchConfig config) => JsonOutput.Object(json => Write(json, config));

    private static SwitchConfig Read(JsonFields file) =>
        new()
        {
            Name = file.Required("name").Name(),
            Epsilon = file.Required("epsilon").Int(),
            Ports = file.Required("ports").List(port => port.Object(ReadPort)),
            Banks = file.Required("banks").List(bank => bank.Object(ReadBank)),
            UnicastCode = file.Optional("unicastCode")
                ?.List(entry =>
                    entry.Object(keys => new UnicastCodeEntry(
                        keys.Required("prefix").String(),
                        keys.Required("xor").Int()
                    ))
                ),
            MulticastCode = file.Optional("multicastCode")
                ?.List(entry =>
                    entry.Object(keys => new MulticastCodeEntry(
                        keys.Required("prefix").String(),
                        keys.Required("ports").List(port => port.Int())
                    ))
                ),
            EtherType = file.Optional("etherType")?.Int(),
            MplsLabel = file.Optional("mplsLabel")?.Int(),
            AllowUnguardedMulticast = file.Optional("allowUnguardedMulticast")?.Bool(),
            Backend = file.Optional("backend")?.Enum<Backend>(),
            Workers = file.Optional("workers")?.Int(),
            Cpus = file.Optional("cpus")?.List(cpu => cpu.Int()),
            Edge = file.Optional("edge")?.Object(EdgeSection.Read),
        };

    private static PortConfig ReadPort(JsonFields port) =>
        new(port.Required("id").Int(), port.Required("interface").Name())
        {
            Role = port.Optional("role")?.Enum<PortRole>() ?? PortRole.Core,
            Backend = port.Optional("backend")?.Enum<Backend>(),
            Peer = port.Optional("peer")?.Name(),
            Mtu = port.Optional("mtu")?.Int(),
        };

    private static BankConfig ReadBank(JsonFields bank) =>
        new(bank.Required("epoch").Int())
        {
            Seed = bank.Optional("seed")?.String(),
            Cyclic = bank.Optional("cyclic")?.List(column => column.String()),
            Matrices = bank.Optional("matrices")?.List(matrix => matrix.List(row => row.String())),
        };

    private static void Write(Utf8JsonWriter json, SwitchConfig config)
    {
        json.WriteNumber("version", Version);
        json.WriteString("name", config.Name);
        json.WriteNumber("epsilon", config.Epsilon);
        json.WriteObjects("ports", config.Ports, port =>
        {
            json.WriteNumber("id", port.Id);
            json.WriteString("interface", port.Interface);
            json.WriteKeyword<PortRole>("role", port.Role == PortRole.Core ? null : port.Role);
            json.WriteKeyword("backend", port.Backend);
            json.WriteOptional("peer", port.Peer);
            json.WriteOptional("mtu", port.Mtu);
        });
        json.WriteObjects("banks", config.Banks, bank => WriteBank(json, bank));
        json.WriteObjects("unicastCode", config.UnicastCode, entry =>
        {
            json.WriteString("prefix", entry.Prefix);
            json.WriteNumber("xor", entry.Xor);
        });
        json.WriteObjects("multicastCode", config.MulticastCode, entry =>
        {
            json.WriteString("prefix", entry.Prefix);
            json.WriteList("ports", entry.Ports, json.WriteNumberValue);
        });
        json.WriteOptional("etherType", config.EtherType);
        json.WriteOptional("mplsLabel", config.MplsLabel);
        json.WriteOptional("allowUnguardedMulticast", config.AllowUnguardedMulticast);
        json.WriteKeyword("backend", config.Backend);
        json.WriteOptional("workers", config.Workers);
        json.WriteList("cpus", config.Cpus, json.WriteNumberValue);
        if (config.Edge is { } edge)
        {
            json.WriteStartObject("edge");
            EdgeSection.Write(json, edge);
            json.WriteEndObject();
        }
    }

    private static void WriteBank(Utf8JsonWriter json, BankConfig bank)
    {
        json.WriteNumber("epoch", bank.Epoch);
        json.WriteOptional("seed", bank.Seed);
        json.WriteList("cyclic", bank.Cyclic, json.WriteStringValue);
        json.WriteList("matrices", bank.Matrices, matrix =>
        {
            json.WriteStartArray();
            foreach (string row in matrix)
                json.WriteStringValue(row);
            json.WriteEndArray();
        });
    }
}
