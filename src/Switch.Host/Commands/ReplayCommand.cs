using System.CommandLine;
using Spectre.Console;
using Switch.Dataplane.Configuration;
using Switch.Dataplane.Decision;
using Switch.Dataplane.Forwarding;
using Switch.Dataplane.Frames;
using Switch.Dataplane.Input;
using Switch.Host.Commands.Replay;

namespace Switch.Host.Commands;

internal static class ReplayCommand
{
    private const long ShowProgressFrom = 64 << 20;

    public static Command Create(Terminal terminal)
    {
        var file = new Argument<string>("SWITCH.json") { Description = "The switch file." };
        var inputs = new Option<string[]>("--in")
        {
            Description =
                "A pcap or pcapng file, and the port that its frames arrive on. It may be in gzip, or - for standard input. Repeat it for more.",
            HelpName = "ID=FILE",
            Required = true,
        };
        var output = new Option<string>("--out")
        {
            Description = "Where to write port-ID.pcap for each port that sends. Earlier port files there are removed.",
            HelpName = "DIR",
            Required = true,
        };
        Option<bool> json = Subcommands.JsonOption();
        string description = Subcommands.Describe(
            "Run captures through a switch, merged by time.",
            "replay config/r17.json --in 2=in.pcap --out out",
            "replay s1.json --in 0=a.pcapng --in 1=b.pcap.gz --out out --json"
        );
        var command = new Command("replay", description) { file, inputs, output, json };
        output.Validators.Add(result =>
        {
            if (result.Tokens is [{ Value: "-" }])
                result.AddError("--out: each port gets a file of its own, so name a directory");
        });
        command.SetAction(
            (parsed, _) =>
                RunAsync(
                    terminal,
                    parsed.GetRequiredValue(file),
                    parsed.GetRequiredValue(inputs),
                    parsed.GetRequiredValue(output),
                    parsed.GetValue(json)
                )
        );
        return command;
    }

    private static async Task<int> RunAsync(
        Terminal terminal,
        string switchPath,
        string[] arguments,
        string directory,
        bool json
    )
    {
        SwitchConfig config = InputFile.ReadSwitch(switchPath);
        (int Port, string Path)[] named = [.. arguments.Select(argument => ParseInput(config, argument))];
        string[] paths = [switchPath, .. named.Select(input => input.Path)];
        if (paths.Count(path => path == "-") > 1)
            throw new InvalidInputException("--in: standard input (-) can be read only once");

        List<CaptureInput> inputs = [];
        try
        {
            foreach ((int port, string path) in named)
                inputs.Add(new CaptureInput(port, path));
            using var interruption = new Interruption(
                readsPipe: inputs.Any(input => input.Length is null),
                terminal.Error
            );
            using var files = new PortFiles(directory, config.Ports.Count);
            files.Protect(paths);
            var replayer = new Replayer(config, files);

            // A read from a silent pipe cannot be cancelled, only abandoned.
            CancellationToken cancel = interruption.Token;
            await ShowProgressAsync(terminal, inputs.Sum(input => input.Length ?? 0), progress =>
                Task.Run(() => replayer.Run(inputs, progress, cancel)).WaitAsync(cancel)
            );
            files.Commit();

            inputs.ForEach(input => input.WriteWarnings(terminal.Error));
            if (json)
                WriteJson(terminal, replayer.Switch.Totals);
            else
                WriteText(terminal.Out, replayer.Switch, files);
            return ExitCode.Success;
        }
        catch (OperationCanceledException)
        {
            terminal.Error.WriteLine("xsr: interrupted; nothing was written");
            return ExitCode.Failure;
        }
        finally
        {
            inputs.ForEach(input => input.Dispose());
        }
    }

    private static (int Port, string Path) ParseInput(SwitchConfig config, string argument) =>
        argument.Split('=', 2) is [string port, { Length: > 0 } path]
            ? (PortArgument.Find(config, port).Id, path)
            : throw new InvalidInputException(
                $"--in: expected ID=FILE, such as {config.Ports[0].Id}=in.pcap, but found {ErrorList.Quote(argument)}"
            );

    private static Task ShowProgressAsync(Terminal terminal, long bytes, Func<Action<long>, Task> run) =>
        bytes < ShowProgressFrom
            ? run(_ => { })
            : terminal
                .Messages.Progress()
                .AutoClear(true)
                .Columns(
                    new TaskDescriptionColumn(),
                    new ProgressBarColumn(),
                    new PercentageColumn(),
                    new RemainingTimeColumn()
                )
                .StartAsync(display =>
                {
                    ProgressTask task = display.AddTask("replaying", maxValue: bytes);
                    return run(done => task.Value = done);
                });

    private static void WriteJson(Terminal terminal, PortCounters totals) =>
        terminal.WriteJson(json =>
        {
            json.WriteNumber("received", totals.Received);
            json.WriteNumber("sent", totals.Sent);
            totals.WriteDrops(json);
        });

    private static void WriteText(TextWriter text, MemorySwitch target, PortFiles files)
    {
        PortCounters totals = target.Totals;
        text.WriteLine(
            $"received {totals.Received}, sent {totals.Sent}, dropped {totals.Drops.Sum(drop => drop.Count)}"
        );
        foreach (Port port in target.Pipeline.Ports.All.Where(port => port.Counters.Sent > 0).OrderBy(port => port.Id))
            text.WriteLine($"{port.Counters.Sent, 10}  {files.PathOf(port.Id)}");
        foreach ((DropReason reason, long count) in totals.Drops)
            text.WriteLine($"{count, 10}  dropped: {Keyword.Of(reason)}");
    }
}
