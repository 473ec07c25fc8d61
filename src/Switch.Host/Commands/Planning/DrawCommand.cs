using System.CommandLine;
using System.Text;
using Switch.Control;
using Switch.Control.Drawing;
using Switch.Control.Graphs;
using Switch.Control.Labels;
using Switch.Control.Tracing;
using Switch.Dataplane.Input;
using Switch.Host.Files;
using Switch.Host.Shell;

namespace Switch.Host.Commands.Planning;

internal sealed class DrawCommand(Terminal terminal)
{
    private readonly Argument<string> _file = NetworkOptions.TopologyArgument();

    private readonly Option<string?> _output = new("--out")
    {
        Description = "The file to write. The default is standard output.",
        HelpName = "FILE",
    };

    private readonly Option<bool> _dot = new("--dot")
    {
        Description = "Write Graphviz's input instead of SVG. This needs no Graphviz.",
    };

    private readonly LabelOptions _label = new(required: false);
    private readonly NetworkOptions _network = new();

    public Command Create()
    {
        string description = HelpText.Describe(
            "Draw a topology as SVG, with a path or a tree marked.",
            "draw config/topologies/clos.json --from h1 --to h3,h6 --out clos.svg"
        );
        var command = new Command("draw", description) { _file, _output, _dot };
        _label.AddTo(command);
        _network.AddTo(command);
        command.SetAction(Run);
        return command;
    }

    private int Run(ParseResult parsed)
    {
        string target = parsed.GetValue(_output) ?? "-";
        bool isOtherFormat = Path.GetExtension(target).ToUpperInvariant() is ".PNG" or ".PDF" or ".JPG" or ".JPEG";
        if (isOtherFormat)
        {
            throw new InvalidInputException(
                "--out: draw writes SVG; for another format, pipe 'xsr draw --dot' into Graphviz"
            );
        }

        Controller controller = _network.Open(parsed, parsed.GetRequiredValue(_file));
        string dot = WriteDot(parsed, controller);
        string picture = parsed.GetValue(_dot) ? dot : Graphviz.RenderSvg(dot);
        if (target == "-")
        {
            terminal.Out.Write(picture);
        }
        else
        {
            using var files = new OutputFiles(controller.Network.Source);
            files.Stage(target, Encoding.UTF8.GetBytes(picture));
            files.Commit();
        }

        return ExitCode.Success;
    }

    // What is marked is where the labels really go.
    private string WriteDot(ParseResult parsed, Controller controller)
    {
        SwitchGraph graph = controller.Network.Graph;
        if (!_label.AnyGiven(parsed))
            return DotGraph.Write(graph, sender: null, []);

        LabelRequest request = _label.Read(parsed, graph);
        IReadOnlyList<Label> labels = controller.Labels(request);
        Attachment sender = graph.Host(request.From);
        var tracer = new LabelTracer(controller.Network);
        IEnumerable<TraceStep> steps = labels.SelectMany(label => tracer.Follow(sender, label.Header.Span).Steps);
        return DotGraph.Write(graph, sender, [.. steps]);
    }
}
