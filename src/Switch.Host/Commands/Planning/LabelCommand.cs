using System.CommandLine;
using Switch.Control;
using Switch.Control.Labels;
using Switch.Dataplane.Input;
using Switch.Wire;

namespace Switch.Host.Commands.Planning;

internal static class LabelCommand
{
    public static Command Create(Terminal terminal)
    {
        Argument<string> file = NetworkOptions.TopologyArgument();
        var next = new Option<int>("--next")
        {
            Description = "The payload's IP protocol number.",
            HelpName = "N",
            DefaultValueFactory = _ => NextProtocol.Ethernet,
        };
        Option<bool> json = Subcommands.JsonOption();
        var command = new Command(
            "label",
            Subcommands.Describe(
                "Compute the header that leads from one host to others.",
                "label config/topologies/ring.json --from h1 --to h3 --via s4",
                "label config/topologies/ring.json --from h1 --to all"
            )
        )
        {
            file,
        };
        (LabelOptions path, NetworkOptions network) = (new(required: true), new());
        path.AddTo(command);
        command.Add(next);
        network.AddTo(command);
        command.Add(json);
        command.SetAction(parsed =>
        {
            if (parsed.GetValue(next) is < 0 or > byte.MaxValue)
            {
                throw new InvalidInputException(
                    $"--next: {parsed.GetValue(next)} is not between 0 and {byte.MaxValue}"
                );
            }
            Controller controller = network.Open(parsed, parsed.GetRequiredValue(file));
            LabelRequest request = path.Read(parsed, controller.Network.Graph) with
            {
                Next = (byte)parsed.GetValue(next),
            };
            IReadOnlyList<Label> labels = controller.Labels(request);
            if (Remark(request, labels) is { } remark)
                terminal.Error.WriteLine($"xsr: {remark}");
            if (parsed.GetValue(json))
            {
                WriteJson(terminal, labels);
            }
            else
            {
                terminal.Out.Write(
                    string.Concat(labels.Select(label => $"{Convert.ToHexStringLower(label.Header.Span)}\n"))
                );
            }
            return ExitCode.Success;
        });
        return command;
    }

    private static string? Remark(LabelRequest request, IReadOnlyList<Label> labels) =>
        request.Paths == 1
            ? labels.Count > 1
                ? $"the group is too large for one route, so it is split over {labels.Count} labels; send a frame with each"
                : null
            : request.Kind == LabelKind.Multicast
                ? labels[0].Copies != request.Paths
                    ? $"the receiver gets {labels[0].Copies} of each frame, not {request.Paths}"
                    : null
                : labels.Count < request.Paths
                    ? $"found {labels.Count} of the {request.Paths} paths asked for"
                    : null;

    private static void WriteJson(Terminal terminal, IReadOnlyList<Label> labels) =>
        terminal.WriteJson(writer => writer.WriteObjects("labels", labels, label =>
            {
                writer.WriteString("header", Convert.ToHexStringLower(label.Header.Span));
                writer.WriteString("route", Convert.ToHexStringLower(label.Route.Span));
                writer.WriteList("switches", label.Switches, writer.WriteStringValue);
                writer.WriteList("receivers", label.Receivers, writer.WriteStringValue);
            }));
}
