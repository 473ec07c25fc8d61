using System.CommandLine;
using System.Text;
using Switch.Control.Import;
using Switch.Control.Topologies;

namespace Switch.Host.Commands.Planning;

internal static class TopologyCommand
{
    public static Command Create(Terminal terminal)
    {
        Option<int> spines = Count("--spines", "The number of spines."),
            leaves = Count("--leaves", "The number of leaves.");
        Option<int> ports = Count("--ports", "The ports of a leaf. Those that no spine takes get a host.");
        Option<int> k = Count("--k", "The ports of each switch, an even number.", "-k", "--ports");
        Option<int> switches = Count("--switches", "The number of switches.");
        var hosts = new Option<int>("--hosts")
        {
            Description = "The hosts on each switch.",
            HelpName = "N",
            DefaultValueFactory = _ => 1,
        };
        var native = new Option<bool>("--native")
        {
            Description = "Make every host one that speaks XSR itself.",
            Recursive = true,
        };
        var json = new Option<bool>("--json")
        {
            Description = "Accepted, but a topology is always JSON.",
            Recursive = true,
        };
        var file = new Argument<string>("FILE") { Description = "A GraphML or GML file, or - for standard input." };
        Command import = Source("import", "A published graph, with one host on each node.", parsed =>
            TopologyImport.Parse(
                InputFile.Read(parsed.GetRequiredValue(file)),
                parsed.GetRequiredValue(file),
                terminal.Error.WriteLine
            )
        );
        import.Add(file);
        Argument<string> own = NetworkOptions.TopologyArgument();
        Command expand = Source("expand", "A topology file as plain JSON, with every interface named.", parsed =>
            TopologyExpansion.NameInterfaces(InputFile.ReadTopology(parsed.GetRequiredValue(own)))
        );
        expand.Add(own);
        return new Command(
            "topology",
            Subcommands.Describe(
                "Print a topology file.",
                "topology clos --spines 2 --leaves 4 --ports 16",
                "topology ring --switches 5",
                "topology import Abilene.graphml"
            )
        )
        {
            Source(
                "clos",
                "A two-tier Clos, as in the paper.",
                parsed =>
                    TopologyGenerator.Clos(parsed.GetValue(spines), parsed.GetValue(leaves), parsed.GetValue(ports)),
                spines,
                leaves,
                ports
            ),
            Source("fat-tree", "A three-tier fat tree.", parsed => TopologyGenerator.FatTree(parsed.GetValue(k)), k),
            Source(
                "ring",
                "Switches in a circle.",
                parsed => TopologyGenerator.Ring(parsed.GetValue(switches), parsed.GetValue(hosts)),
                switches,
                hosts
            ),
            Source(
                "linear",
                "Switches in a row.",
                parsed => TopologyGenerator.Linear(parsed.GetValue(switches), parsed.GetValue(hosts)),
                switches,
                hosts
            ),
            import,
            expand,
            native,
            json,
        };

        Command Source(string name, string description, Func<ParseResult, Topology> make, params Option[] options)
        {
            var command = new Command(name, description);
            Array.ForEach(options, command.Add);
            command.SetAction(parsed =>
            {
                Topology topology = make(parsed);
                if (parsed.GetValue(native))
                {
                    topology = topology with
                    {
                        Hosts = [.. topology.Hosts.Select(host => host with { Native = true })],
                    };
                }
                terminal.Out.Write(Encoding.UTF8.GetString(TopologyFile.Serialize(topology)));
                return ExitCode.Success;
            });
            return command;
        }
    }

    private static Option<int> Count(string name, string description, params string[] aliases) =>
        new(name, aliases)
        {
            Description = description,
            HelpName = "N",
            Required = true,
        };
}
