using System.CommandLine;
using Switch.Control;
using Switch.Control.Topologies;
using Switch.Dataplane.Input;
using Switch.Host.Files;
using Switch.Wire;
using ParseResult = System.CommandLine.ParseResult;

namespace Switch.Host.Commands.Planning;

/// <summary>The flags that override a topology file's choice of codes and epochs.</summary>
internal sealed class NetworkOptions
{
    private readonly Option<bool> _optimize = new("--optimize")
    {
        Description = "Use prefix codes that shorten labels. Switches and labels must agree on this.",
    };
    private readonly Option<int?> _epoch = new("--epoch")
    {
        Description = "The epoch that edges and labels use, 0 to 3.",
        HelpName = "N",
    };
    private readonly Option<string?> _epochs = new("--epochs")
    {
        Description = "The epochs that get a bank.",
        HelpName = "N,N",
    };

    private Option[] All => [_optimize, _epoch, _epochs];

    public static Argument<string> TopologyArgument() =>
        new("TOPOLOGY") { Description = "A topology file, or - for standard input." };

    public void AddTo(Command command) => Array.ForEach(All, command.Add);

    public bool AnyGiven(ParseResult parsed) => All.Any(option => parsed.GetResult(option) is { Implicit: false });

    public Controller Open(ParseResult parsed, string path) => new(Read(parsed, path), path);

    private Topology Read(ParseResult parsed, string path)
    {
        Topology topology = InputFile.ReadTopology(path);
        if (parsed.GetValue(_optimize))
            topology = topology with { Optimize = true };
        if (parsed.GetValue(_epochs) is { } list)
            topology = WithEpochs(topology, list, path);
        if (parsed.GetValue(_epoch) is { } chosen)
            topology = topology with { Epoch = ReadEpoch("--epoch", $"{chosen}") };
        return topology;
    }

    private static Topology WithEpochs(Topology topology, string list, string path)
    {
        int[] epochs = [.. list.Split(',').Select(text => ReadEpoch("--epochs", text)).Distinct()];
        return topology with
        {
            Epochs = [.. epochs.Select(epoch => Keyed(topology, epoch, path))],
            Epoch = epochs.Contains(topology.EpochInUse) ? topology.EpochInUse : epochs[0],
        };
    }

    private static TopologyEpoch Keyed(Topology topology, int epoch, string path)
    {
        TopologyEpoch? listed = topology.Epochs?.FirstOrDefault(known => known.Epoch == epoch);
        if (listed is not null)
            return listed;

        // A flag must not bring a bank that anyone can compute into a network whose banks are secret.
        bool onlyEpochsHaveSecrets = topology.Secret is null && topology.HasSecret;
        if (onlyEpochsHaveSecrets)
        {
            throw new InvalidInputException(
                $"{path}: epochs: epoch {epoch} has no secret, though others have; list it here"
            );
        }

        return new TopologyEpoch(epoch);
    }

    private static int ReadEpoch(string flag, string text)
    {
        const int Last = XsrHeader.Epochs - 1;
        if (int.TryParse(text, out int epoch) && epoch is >= 0 and <= Last)
            return epoch;
        throw new InvalidInputException($"{flag}: {ErrorList.Quote(text)} is not an epoch from 0 to {Last}");
    }
}
