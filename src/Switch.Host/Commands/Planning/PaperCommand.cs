using System.CommandLine;
using System.Text;
using Switch.Control.Paper;
using Switch.Dataplane.Input;

namespace Switch.Host.Commands.Planning;

internal static class PaperCommand
{
    private const int MostTrials = 10_000_000;

    public static Command Create(Terminal terminal)
    {
        var output = new Option<string?>("--out")
        {
            Description = "A directory for the two plots of probability, as SVG.",
            HelpName = "DIR",
        };
        var trials = new Option<int>("--trials")
        {
            Description = "The random trials behind each probability.",
            HelpName = "N",
            DefaultValueFactory = _ => 100_000,
        };
        Option<bool> json = Subcommands.JsonOption();
        var command = new Command(
            "paper",
            Subcommands.Describe(
                "Recompute the results of the XSR paper, beside the published figures.",
                "paper",
                "paper --out plots"
            )
        )
        {
            output,
            trials,
            json,
        };
        command.SetAction(parsed =>
        {
            int count = parsed.GetValue(trials);
            if (count is < 1 or > MostTrials)
                throw new InvalidInputException($"--trials: {count} is not between 1 and {MostTrials}");
            if (parsed.GetValue(output) is { } directory)
                WritePlots(terminal, directory, new MatrixOdds(count));
            PaperResults results = PaperResults.Compute(count, new SlowProgress(terminal, "recomputing"));
            if (parsed.GetValue(json))
                terminal.WriteJson(writer => PaperReport.WriteJson(writer, results));
            else
                PaperReport.Write(terminal, results);
            if (results.Reproduced)
                return ExitCode.Success;
            terminal.Error.WriteLine("xsr: a route is longer than the paper's, or the worked example differs");
            return ExitCode.Failure;
        });
        return command;
    }

    private static void WritePlots(Terminal terminal, string directory, MatrixOdds odds)
    {
        string bySize = Path.Combine(directory, "odds-by-size.svg"),
            byEpsilon = Path.Combine(directory, "odds-by-epsilon.svg");
        using var files = new OutputFiles();
        files.Check(bySize);
        terminal.Error.WriteLine($"plotting {bySize}");
        files.Stage(bySize, Encoding.UTF8.GetBytes(OddsPlots.BySize(odds)));
        terminal.Error.WriteLine($"plotting {byEpsilon}");
        files.Stage(byEpsilon, Encoding.UTF8.GetBytes(OddsPlots.ByEpsilon(odds)));
        files.Commit();
    }
}
