using System.CommandLine;
using Switch.Dataplane.Configuration;
using Switch.Dataplane.Input;
using Switch.Host.Commands.Planning;
using Switch.Host.Commands.Replay;
using Ethernet = Switch.Wire.Ethernet;

namespace Switch.Host.Commands;

internal static class ExplainCommand
{
    public static Command Create(Terminal terminal)
    {
        var file = new Argument<string>("SWITCH.json|TOPOLOGY")
        {
            Description = "A switch file, with --in, or a topology file, with --from.",
        };
        var frame = new Argument<string[]>("HEX|FILE")
        {
            Description =
                "A whole Ethernet frame in hex, a text file that holds one, or a capture (- for standard input). With --from, an XSR header in hex.",
            Arity = ArgumentArity.OneOrMore,
        };
        var ingress = new Option<string?>("--in")
        {
            Description = "The port that the frame arrives on.",
            HelpName = "ID",
        };
        var from = new Option<string?>("--from") { Description = "The host that sends the header.", HelpName = "HOST" };
        Option<bool> json = Subcommands.JsonOption();
        string description = Subcommands.Describe(
            "Show what a switch does with a frame, or a whole network with a header, and why.",
            "explain config/r17.json --in 2 020000000002 020000000001 88b5 003b0001 e0",
            "explain config/r17.json --in 2 in.pcap --json",
            "explain config/topologies/ring.json --from h1 008f00020c2a"
        );
        var command = new Command("explain", description) { file, frame, ingress, from, json };
        var network = new NetworkOptions();
        network.AddTo(command);
        command.SetAction(parsed =>
        {
            (string path, string hexOrPath) = (
                parsed.GetRequiredValue(file),
                string.Join(' ', parsed.GetRequiredValue(frame))
            );
            if ((parsed.GetValue(ingress), parsed.GetValue(from)) is (null, { } host))
            {
                TopologyExplanation.Write(terminal, network.Open(parsed, path), host, hexOrPath, parsed.GetValue(json));
            }
            else if ((parsed.GetValue(ingress), parsed.GetValue(from)) is ({ } port, null) && !network.AnyGiven(parsed))
            {
                ExplainFrames(terminal, path, port, hexOrPath, parsed.GetValue(json));
            }
            else
            {
                throw new InvalidInputException(
                    "xsr: give a switch file with --in, or a topology file with --from; --optimize and the epochs go with a topology"
                );
            }
        });
        return command;
    }

    private static void ExplainFrames(Terminal terminal, string switchPath, string port, string hexOrPath, bool json)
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
