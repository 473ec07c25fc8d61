using System.CommandLine;
using System.ComponentModel;
using System.Diagnostics;
using System.Text;
using Switch.Control;
using Switch.Control.Drawing;
using Switch.Control.Graphs;
using Switch.Control.Labels;
using Switch.Control.Tracing;
using Switch.Dataplane.Input;

namespace Switch.Host.Commands.Planning;

internal static class DrawCommand
{
    public static Command Create(Terminal terminal)
    {
        Argument<string> file = NetworkOptions.TopologyArgument();
        var output = new Option<string?>("--out")
        {
            Description = "The file to write. The default is standard output.",
            HelpName = "FILE",
        };
        var dot = new Option<bool>("--dot")
        {
            Description = "Write Graphviz's input instead of SVG. This needs no Graphviz.",
        };
        var command = new Command(
            "draw",
            Subcommands.Describe(
                "Draw a topology as SVG, with a path or a tree marked.",
                "draw config/topologies/clos.json --from h1 --to h3,h6 --out clos.svg"
            )
        )
        {
            file,
            output,
            dot,
        };
        (LabelOptions path, NetworkOptions network) = (new(required: false), new());
        path.AddTo(command);
        network.AddTo(command);
        command.SetAction(parsed =>
        {
            if (Path.GetExtension(parsed.GetValue(output))?.ToUpperInvariant() is ".PNG" or ".PDF" or ".JPG" or ".JPEG")
            {
                throw new InvalidInputException(
                    "--out: draw writes SVG; for another format, pipe 'xsr draw --dot' into Graphviz"
                );
            }
            Controller controller = network.Open(parsed, parsed.GetRequiredValue(file));
            SwitchGraph graph = controller.Network.Graph;
            string source = path.AnyGiven(parsed)
                ? Marked(controller, path.Read(parsed, graph))
                : DotGraph.Write(graph, sender: null, []);
            string picture = parsed.GetValue(dot) ? source : RenderSvg(source);
            if (parsed.GetValue(output) is { } target and not "-")
            {
                using var files = new OutputFiles(controller.Network.Source);
                files.Stage(target, Encoding.UTF8.GetBytes(picture));
                files.Commit();
            }
            else
            {
                terminal.Out.Write(picture);
            }

            return ExitCode.Success;
        });
        return command;
    }

    // What is marked is where the labels really go.
    private static string Marked(Controller controller, LabelRequest request)
    {
        IReadOnlyList<Label> labels = controller.Labels(request);
        Attachment sender = controller.Network.Graph.Host(request.From);
        var tracer = new LabelTracer(controller.Network);
        return DotGraph.Write(
            controller.Network.Graph,
            sender,
            [.. labels.SelectMany(label => tracer.Follow(sender, label.Header.Span).Steps)]
        );
    }

    private static string RenderSvg(string graph)
    {
        var utf8 = new UTF8Encoding(encoderShouldEmitUTF8Identifier: false);
        var start = new ProcessStartInfo("dot", ["-Tsvg"])
        {
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
            StandardInputEncoding = utf8,
            StandardOutputEncoding = utf8,
        };
        try
        {
            using Process process = Process.Start(start)!;
            Task<string> svg = process.StandardOutput.ReadToEndAsync(),
                messages = process.StandardError.ReadToEndAsync();
            process.StandardInput.Write(graph);
            process.StandardInput.Close();
            process.WaitForExit();
            return process.ExitCode == 0
                ? svg.Result
                : throw new IOException($"Graphviz failed: {messages.Result.Trim()}");
        }
        catch (Win32Exception)
        {
            throw new IOException(
                "drawing needs the program 'dot': install Graphviz (apt install graphviz), or pass --dot"
            );
        }
    }
}
