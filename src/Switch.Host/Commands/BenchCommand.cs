using System.CommandLine;
using Switch.Dataplane.Filters;
using Switch.Dataplane.Input;
using Switch.Host.Bench;

namespace Switch.Host.Commands;

internal static class BenchCommand
{
    public static Command Create(Terminal terminal)
    {
        var seconds = new Option<double>("--seconds")
        {
            Description = "How long to run each workload.",
            DefaultValueFactory = _ => 1,
        };
        Option<bool> json = Subcommands.JsonOption();
        var command = new Command(
            "bench",
            Subcommands.Describe(
                "Measure the pipeline in memory, on one core. It needs no root.",
                "bench",
                "bench --seconds 5 --json"
            )
        )
        {
            seconds,
            json,
        };
        command.SetAction(parsed =>
        {
            TimeSpan duration = parsed.GetValue(seconds) is > 0 and <= 3600 and double given
                ? TimeSpan.FromSeconds(given)
                : throw new InvalidInputException("--seconds: expected more than 0, and at most 3600");
            IEnumerable<(Workload Workload, (double Frames, double Copies) Rate)> results = Workload.All.Select(
                workload => (workload, workload.MeasureRates(duration))
            );
            if (parsed.GetValue(json))
            {
                terminal.WriteJson(writer =>
                {
                    writer.WriteString("kernel", FilterKernel.Name);
                    writer.WriteObjects("workloads", results, result =>
                    {
                        writer.WriteString("name", result.Workload.Name);
                        writer.WriteNumber("framesPerSecond", Math.Round(result.Rate.Frames));
                        writer.WriteNumber("copiesPerSecond", Math.Round(result.Rate.Copies));
                    });
                });
                return;
            }

            terminal.Out.WriteLine(
                $"Parse, filter, verdict and queue, on one core, with the {FilterKernel.Name} kernel:"
            );
            foreach ((Workload workload, (double frames, double copies)) in results)
            {
                terminal.Out.WriteLine(
                    $"{workload.Description, -42}{frames / 1e6, 8:0.0} Mpps{1e9 / frames, 8:0.0} ns a frame{copies / frames, 7:0.0} copies"
                );
            }
        });
        return command;
    }
}
