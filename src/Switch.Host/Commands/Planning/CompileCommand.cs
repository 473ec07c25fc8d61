using System.CommandLine;
using Spectre.Console;
using Switch.Control;
using Switch.Control.Compiling;
using Switch.Dataplane.Configuration;
using Switch.Dataplane.Input;

namespace Switch.Host.Commands.Planning;

internal static class CompileCommand
{
    public static Command Create(Terminal terminal)
    {
        Argument<string> file = NetworkOptions.TopologyArgument();
        var output = new Option<string>("--out")
        {
            Description = "The directory for the switch files.",
            HelpName = "DIR",
            Required = true,
        };
        Option<bool> json = Subcommands.JsonOption();
        var command = new Command(
            "compile",
            Subcommands.Describe(
                "Write the file of each switch in a topology.",
                "compile config/topologies/ring.json --out /tmp/ring",
                "compile config/topologies/ring.json --out /tmp/ring --epochs 0,1 --epoch 1"
            )
        )
        {
            file,
            output,
        };
        var network = new NetworkOptions();
        network.AddTo(command);
        command.Add(json);
        command.SetAction(parsed =>
        {
            if (parsed.GetRequiredValue(output).Length == 0)
                throw new InvalidInputException("--out: expected the name of a directory");
            Controller controller = network.Open(parsed, parsed.GetRequiredValue(file));
            string[] paths =
            [
                .. controller.Network.Graph.Switches.Select(name =>
                    Path.Combine(parsed.GetRequiredValue(output), $"{name}.json")
                ),
            ];
            Compilation compilation = Write(terminal, controller, paths);
            if (parsed.GetValue(json))
                ReportJson(terminal, compilation, paths);
            else
                Report(terminal, compilation, paths);
            return ExitCode.Success;
        });
        return command;
    }

    private static Compilation Write(Terminal terminal, Controller controller, string[] paths)
    {
        using var files = new OutputFiles(controller.Network.Source);
        Array.ForEach(paths, files.Check);
        Compilation compilation = controller.Compile(new SlowProgress(terminal, "solving routes"));
        var progress = new SlowProgress(terminal, "writing files");
        foreach ((int i, CompiledSwitch compiled) in compilation.Switches.Index())
        {
            byte[] content = SwitchFile.Serialize(compiled.Config);
            if (content.Length > TextInput.MaxBytes)
            {
                throw new InvalidInputException(
                    $"{paths[i]}: the file would be larger than the {TextInput.MaxBytes >> 20} MiB that a switch reads; lower \"rows\" or \"maxPaths\""
                );
            }
            files.Stage(paths[i], content, ownerOnly: controller.Network.Topology.HasSecret);
            progress.Report((i + 1.0) / paths.Length);
        }

        files.Commit();
        return compilation;
    }

    private static void Report(Terminal terminal, Compilation compilation, string[] paths)
    {
        Table table = new Table().NoBorder().AddColumns("switch", "ports", "storage bytes", "file");
        foreach ((CompiledSwitch compiled, string path) in compilation.Switches.Zip(paths))
        {
            table.AddRow(
                new Text(compiled.Config.Name),
                new Text($"{compiled.Config.Ports.Count}"),
                new Text($"{compiled.StorageBytes}"),
                new Text(path)
            );
        }
        terminal.Results.Write(table);
        terminal.Out.WriteLine($"Links between switches need an MTU of {compilation.CoreMtu}.");
    }

    private static void ReportJson(Terminal terminal, Compilation compilation, string[] paths) =>
        terminal.WriteJson(writer =>
        {
            writer.WriteNumber("coreMtu", compilation.CoreMtu);
            writer.WriteObjects("switches", compilation.Switches.Zip(paths), entry =>
            {
                writer.WriteString("name", entry.First.Config.Name);
                writer.WriteString("file", entry.Second);
                writer.WriteNumber("storageBytes", entry.First.StorageBytes);
            });
        });
}
