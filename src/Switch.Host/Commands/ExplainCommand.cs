using System.CommandLine;
using Switch.Dataplane.Configuration;
using Switch.Host.Commands.Replay;

namespace Switch.Host.Commands;

internal static class ExplainCommand
{
    public static Command Create(Terminal terminal)
    {
        var file = new Argument<string>("SWITCH.json") { Description = "The switch file." };
        var frame = new Argument<string[]>("HEX|FILE")
        {
            Description = "A whole Ethernet frame in hex, a text file that holds one, or a capture (- for standard input).",
            Arity = ArgumentArity.OneOrMore,
        };
        var ingress = new Option<string>("--in") { Description = "The port that the frame arrives on.", HelpName = "ID", Required = true };
        Option<bool> json = Subcommands.JsonOption();
        string description = Subcommands.Describe(
            "Show what a switch does with a frame, and why.",
            "explain config/r17.json --in 2 020000000002 020000000001 88b5 003b0001 e0",
            "explain config/r17.json --in 2 in.pcap --json");
        var command = new Command("explain", description) { file, frame, ingress, json };
        command.SetAction(parsed => ExplainFrames(
            terminal, parsed.GetRequiredValue(file), parsed.GetRequiredValue(ingress), string.Join(' ', parsed.GetRequiredValue(frame)), parsed.GetValue(json)));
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
