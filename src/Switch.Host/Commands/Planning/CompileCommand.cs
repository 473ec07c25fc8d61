using System.CommandLine;
using System.Text.Json;
using Spectre.Console;
using Switch.Control;
using Switch.Control.Compiling;
using Switch.Dataplane.Configuration;
using Switch.Dataplane.Input;
using Switch.Host.Files;
using Switch.Host.Shell;

namespace Switch.Host.Commands.Planning;

internal sealed class CompileCommand(Terminal terminal)
{
    private readonly Argument<string> _file = NetworkOptions.TopologyArgument();

    private readonly Option<string> _output = new("--out")
    {
        Description = "The directory for the switch files.",
        HelpName = "DIR",
        Required = true,
    };

    private readonly NetworkOptions _network = new();
    private readonly Option<bool> _json = JsonFlag.Create();

    public Command Create()
    {
        string description = HelpText.Describe(
            "Write the file of each switch in a topology.",
            "compile config/topologies/ring.json --out /tmp/ring",
            "compile config/topologies/ring.json --out /tmp/ring --epochs 0,1 --epoch 1"
        );
        var command = new Command("compile", description) { _file, _output };
        _network.AddTo(command);
        command.Add(_json);
        command.SetAction(Run);
        return command;
    }

    private int Run(ParseResult parsed)
    {
        string directory = parsed.GetRequiredValue(_output);
        if (directory.Length == 0)
            throw new InvalidInputException("--out: expected the name of a directory");

        Controller controller = _network.Open(parsed, parsed.GetRequiredValue(_file));
        string[] paths = [.. controller.Network.Graph.Switches.Select(name => Path.Combine(directory, $"{name}.json"))];
        Compilation compilation = CompileInto(paths, controller);
        if (parsed.GetValue(_json))
            terminal.WriteJson(json => WriteKeys(json, compilation, paths));
        else
            Report(compilation, paths);
        return ExitCode.Success;
    }

    private Compilation CompileInto(string[] paths, Controller controller)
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
                    $"{paths[i]}: the file would be larger than the {TextInput.MaxBytes >> 20} MiB "
                        + "that a switch reads; lower \"rows\" or \"maxPaths\""
                );
            }
            files.Stage(paths[i], content, ownerOnly: controller.Network.Topology.HasSecret);
            progress.Report((i + 1.0) / paths.Length);
        }

        files.Commit();
        return compilation;
    }

    private void Report(Compilation compilation, string[] paths)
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

    private static void WriteKeys(Utf8JsonWriter json, Compilation compilation, string[] paths)
    {
        json.WriteNumber("coreMtu", compilation.CoreMtu);
        json.WriteObjects("switches", compilation.Switches.Zip(paths), entry =>
        {
            (CompiledSwitch compiled, string path) = entry;
            json.WriteString("name", compiled.Config.Name);
            json.WriteString("file", path);
            json.WriteNumber("storageBytes", compiled.StorageBytes);
        });
    }
}
