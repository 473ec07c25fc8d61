using System.CommandLine;
using System.Text.Json;
using Switch.Control;
using Switch.Control.Labels;
using Switch.Dataplane.Input;
using Switch.Host.Shell;
using Switch.Wire;
using ParseResult = System.CommandLine.ParseResult;

namespace Switch.Host.Commands.Planning;

internal sealed class LabelCommand(Terminal terminal)
{
    private readonly Argument<string> _file = NetworkOptions.TopologyArgument();
    private readonly LabelOptions _label = new(required: true);

    private readonly Option<int> _next = new("--next")
    {
        Description = "The payload's IP protocol number.",
        HelpName = "N",
        DefaultValueFactory = _ => NextProtocol.Ethernet,
    };

    private readonly NetworkOptions _network = new();
    private readonly Option<bool> _json = JsonFlag.Create();

    public Command Create()
    {
        string description = HelpText.Describe(
            "Compute the header that leads from one host to others.",
            "label config/topologies/ring.json --from h1 --to h3 --via s4",
            "label config/topologies/ring.json --from h1 --to all"
        );
        var command = new Command("label", description) { _file };
        _label.AddTo(command);
        command.Add(_next);
        _network.AddTo(command);
        command.Add(_json);
        command.SetAction(Run);
        return command;
    }

    private int Run(ParseResult parsed)
    {
        int next = parsed.GetValue(_next);
        if (next is < 0 or > byte.MaxValue)
            throw new InvalidInputException($"--next: {next} is not between 0 and {byte.MaxValue}");

        Controller controller = _network.Open(parsed, parsed.GetRequiredValue(_file));
        LabelRequest request = _label.Read(parsed, controller.Network.Graph) with { Next = (byte)next };
        IReadOnlyList<Label> labels = controller.Labels(request);
        if (Remark(request, labels) is { } remark)
            terminal.Error.WriteLine($"xsr: {remark}");

        if (parsed.GetValue(_json))
            terminal.WriteJson(json => json.WriteObjects("labels", labels, label => WriteKeys(json, label)));
        else
            terminal.Out.Write(string.Concat(labels.Select(Line)));
        return ExitCode.Success;
    }

    // How the labels differ from what was asked for, if they do.
    private static string? Remark(LabelRequest request, IReadOnlyList<Label> labels)
    {
        if (request.Paths == 1)
        {
            if (labels.Count <= 1)
                return null;
            return $"the group is too large for one route, so it is split over {labels.Count} labels; "
                + "send a frame with each";
        }

        if (request.Kind == LabelKind.Multicast)
        {
            long copies = labels[0].Copies;
            return copies == request.Paths ? null : $"the receiver gets {copies} of each frame, not {request.Paths}";
        }

        return labels.Count < request.Paths ? $"found {labels.Count} of the {request.Paths} paths asked for" : null;
    }

    private static string Line(Label label) => $"{Convert.ToHexStringLower(label.Header.Span)}\n";

    private static void WriteKeys(Utf8JsonWriter json, Label label)
    {
        json.WriteString("header", Convert.ToHexStringLower(label.Header.Span));
        json.WriteString("route", Convert.ToHexStringLower(label.Route.Span));
        json.WriteList("switches", label.Switches, json.WriteStringValue);
        json.WriteList("receivers", label.Receivers, json.WriteStringValue);
    }
}
