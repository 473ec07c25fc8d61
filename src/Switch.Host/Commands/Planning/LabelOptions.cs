using System.CommandLine;
using Switch.Control.Graphs;
using Switch.Control.Labels;
using Switch.Dataplane.Input;
using Switch.Wire;
using ParseResult = System.CommandLine.ParseResult;

namespace Switch.Host.Commands.Planning;

/// <summary>The flags that say where a label should lead.</summary>
internal sealed class LabelOptions(bool required)
{
    private readonly Option<string?> _from = new("--from")
    {
        Description = "The sending host.",
        HelpName = "HOST",
        Required = required,
    };
    private readonly Option<string[]> _to = new("--to")
    {
        Description = "The receiving hosts, or all.",
        HelpName = "HOST,...",
        Required = required,
    };
    private readonly Option<string[]> _via = new("--via")
    {
        Description = "Switches to pass, in order.",
        HelpName = "SWITCH,...",
    };
    private readonly Option<string[]> _avoid = new("--avoid")
    {
        Description = "Keep off a SWITCH, or a link: SWITCH:INTERFACE or SWITCH/SWITCH.",
        HelpName = "WHAT,...",
    };
    private readonly Option<string?> _kind = new("--kind")
    {
        Description = "The default is unicast for one receiver, else tree.",
        HelpName = "unicast|multicast|tree",
    };
    private readonly Option<int?> _paths = new("--paths")
    {
        Description = "Up to N paths: a label each, or with --kind multicast one label for all.",
        HelpName = "N",
    };
    private readonly Option<bool> _disjoint = new("--disjoint")
    {
        Description = "The paths must share no link. Asks for two, unless --paths says more.",
    };

    private Option[] All => [_from, _to, _via, _avoid, _kind, _paths, _disjoint];

    public void AddTo(Command command) => Array.ForEach(All, command.Add);

    public bool AnyGiven(ParseResult parsed) => All.Any(option => parsed.GetResult(option) is { Implicit: false });

    public LabelRequest Read(ParseResult parsed, SwitchGraph graph)
    {
        if (parsed.GetValue(_from) is not { } from || parsed.GetValue(_to) is not [_, ..])
            throw new InvalidInputException("xsr: a path needs both --from and --to");
        return new LabelRequest(from.Trim(), Names(_to))
        {
            Via = Names(_via),
            Avoid = Names(_avoid),
            Kind =
                parsed.GetValue(_kind) is not { } text ? null
                : Keyword.TryParse(text, out LabelKind kind) ? kind
                : throw new InvalidInputException(
                    $"--kind: expected {Keyword.List<LabelKind>()}, found {ErrorList.Quote(text)}"
                ),
            Paths = parsed.GetValue(_paths) ?? (parsed.GetValue(_disjoint) ? 2 : 1),
            Disjoint = parsed.GetValue(_disjoint),
        };

        // A name may hold a comma, and is then given in a flag of its own.
        string[] Names(Option<string[]> option) =>
            [
                .. (parsed.GetValue(option) ?? []).SelectMany(list =>
                    graph.FindHost(list) is not null || graph.FindSwitch(list) is not null
                        ? [list]
                        : list.Split(',', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries)
                ),
            ];
    }
}
