using System.CommandLine;
using Switch.Control;
using Switch.Dataplane.Configuration;
using Switch.Dataplane.Input;
using Switch.Host.Commands.Planning;
using Switch.Host.Commands.Replay;
using Switch.Host.Files;
using Switch.Host.Shell;
using Ethernet = Switch.Wire.Ethernet;

namespace Switch.Host.Commands.Explaining;

internal sealed class ExplainCommand(Terminal terminal)
{
    private readonly Argument<string> _file = new("SWITCH.json|TOPOLOGY")
    {
        Description = "A switch file, with --in, or a topology file, with --from.",
    };

    private readonly Argument<string[]> _frame = new("HEX|FILE")
    {
        Description =
            "A whole Ethernet frame in hex, a text file that holds one, or a capture (- for standard input). "
            + "With --from, an XSR header in hex.",
        Arity = ArgumentArity.OneOrMore,
    };

    private readonly Option<string?> _ingress = new("--in")
    {
        Description = "The port that the frame arrives on.",
        HelpName = "ID",
    };

    private readonly Option<string?> _from = new("--from")
    {
        Description = "The host that sends the header.",
        HelpName = "HOST",
    };

    private readonly Option<bool> _json = JsonFlag.Create();
    private readonly NetworkOptions _network = new();

    public Command Create()
    {
        string description = HelpText.Describe(
            "Show what a switch does with a frame, or a whole network with a header, and why.",
            "explain config/r17.json --in 2 020000000002 020000000001 88b5 003b0001 e0",
            "explain config/r17.json --in 2 in.pcap --json",
            "explain config/topologies/ring.json --from h1 008f00020c2a"
        );
        var command = new Command("explain", description) { _file, _frame, _ingress, _from, _json };
        _network.AddTo(command);
        command.SetAction(Run);
        return command;
    }

    private int Run(ParseResult parsed)
    {
        string path = parsed.GetRequiredValue(_file);
        string hexOrPath = string.Join(' ', parsed.GetRequiredValue(_frame));
        string? port = parsed.GetValue(_ingress);
        string? host = parsed.GetValue(_from);
        bool json = parsed.GetValue(_json);
        if (host is not null && port is null)
        {
            Controller controller = _network.Open(parsed, path);
            TopologyExplanation.Write(terminal, controller, host, hexOrPath, json);
        }
        else if (port is not null && host is null && !_network.AnyGiven(parsed))
        {
            ExplainFrames(path, port, hexOrPath, json);
        }
        else
        {
            throw new InvalidInputException(
                "xsr: give a switch file with --in, or a topology file with --from; "
                    + "--optimize and the epochs go with a topology"
            );
        }

        return ExitCode.Success;
    }

    private void ExplainFrames(string switchPath, string port, string hexOrPath, bool json)
    {
        SwitchConfig config = InputFile.ReadSwitch(switchPath);
        PortConfig ingress = PortArgument.Find(config, port);
        var explainer = new Explainer(config, ingress);
        var writer = new ExplanationWriter(terminal.Out, json);
        if (FrameArgument.Parse(hexOrPath) is { } frame)
        {
            writer.Write(explainer.Explain(frame));
            if (frame.Length < Ethernet.HeaderLength)
            {
                terminal.Error.WriteLine(
                    "xsr: --in takes a whole Ethernet frame; for a header alone, give a topology and --from"
                );
            }
        }
        else
        {
            using var input = new CaptureInput(ingress.Id, hexOrPath);
            while (input.MoveNext())
                writer.Write(explainer.Explain(input));
            input.WriteWarnings(terminal.Error);
        }

        writer.Finish();
    }
}
