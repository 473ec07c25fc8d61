using System.CommandLine;
using System.Text;
using Switch.Control.Paper;
using Switch.Dataplane.Input;
using Switch.Host.Files;
using Switch.Host.Shell;

namespace Switch.Host.Commands.Planning;

internal sealed class PaperCommand(Terminal terminal)
{
    private const int MostTrials = 10_000_000;

    private readonly Option<string?> _output = new("--out")
    {
        Description = "A directory for the two plots of probability, as SVG.",
        HelpName = "DIR",
    };

    private readonly Option<int> _trials = new("--trials")
    {
        Description = "The random trials behind each probability.",
        HelpName = "N",
        DefaultValueFactory = _ => 100_000,
    };

    private readonly Option<bool> _json = JsonFlag.Create();

    public Command Create()
    {
        string description = HelpText.Describe(
            "Recompute the results of the XSR paper, beside the published figures.",
            "paper",
            "paper --out plots"
        );
        var command = new Command("paper", description) { _output, _trials, _json };
        command.SetAction(Run);
        return command;
    }

    private int Run(ParseResult parsed)
    {
        int trials = parsed.GetValue(_trials);
        if (trials is < 1 or > MostTrials)
            throw new InvalidInputException($"--trials: {trials} is not between 1 and {MostTrials}");
        if (parsed.GetValue(_output) is { } directory)
            WritePlots(directory, new MatrixOdds(trials));

        PaperResults results = PaperResults.Compute(trials, new SlowProgress(terminal, "recomputing"));
        if (parsed.GetValue(_json))
            terminal.WriteJson(json => PaperJson.WriteKeys(json, results));
        else
            new PaperTables(terminal).Write(results);

        if (results.Reproduced)
            return ExitCode.Success;
        terminal.Error.WriteLine("xsr: a route is longer than the paper's, or the worked example differs");
        return ExitCode.Failure;
    }

    private void WritePlots(string directory, MatrixOdds odds)
    {
        string bySize = Path.Combine(directory, "odds-by-size.svg");
        string byEpsilon = Path.Combine(directory, "odds-by-epsilon.svg");
        using var files = new OutputFiles();
        files.Check(bySize);
        terminal.Error.WriteLine($"plotting {bySize}");
        files.Stage(bySize, Encoding.UTF8.GetBytes(OddsPlots.BySize(odds)));
        terminal.Error.WriteLine($"plotting {byEpsilon}");
        files.Stage(byEpsilon, Encoding.UTF8.GetBytes(OddsPlots.ByEpsilon(odds)));
        files.Commit();
    }
}
