using System.Diagnostics;

namespace Switch.Tests.Fuzzing;

/// <summary>
/// Feeds each of <see cref="FuzzTarget.All"/> mutated inputs: a fixed number from a fixed seed, or under
/// <c>scripts/fuzz</c> for as long as that asks.
/// </summary>
public class FuzzTests
{
    private static readonly TimeSpan HangsAfter = TimeSpan.FromMinutes(1);

    public static TheoryData<string> Targets =>
        [.. FuzzTarget.All.Keys.Where(name => Setting("TARGETS")?.Split(' ').Contains(name) ?? true)];

    [Theory]
    [MemberData(nameof(Targets))]
    public async Task No_input_crashes_hangs_or_breaks_a_rule(string name)
    {
        FuzzTarget target = FuzzTarget.All[name]();
        List<byte[]> corpus = [.. target.Seeds];
        var mutator = new Mutator(new Random(int.Parse(Setting("SEED") ?? "1")), corpus, target.IsText);
        var coverage = new Coverage();
        var clock = Stopwatch.StartNew();
        int runs = 0;
        int accepted = 0;
        byte[] input = [];

        // A read of a guard page kills the process, so a long run keeps each input on disk while it is tried.
        using FileStream? kept = Setting("DIRECTORY") is { } directory
            ? new FileStream(
                Path.Join(directory, $"{name}.input"),
                FileMode.Create,
                FileAccess.Write,
                FileShare.Read,
                bufferSize: 0
            )
            : null;
        TimeSpan? duration = Setting("SECONDS") is { } seconds ? TimeSpan.FromSeconds(int.Parse(seconds)) : null;
        Task fuzzing = Task.Run(
            () =>
            {
                for (; duration is null ? runs < target.QuickRuns : clock.Elapsed < duration; runs++)
                {
                    input = runs < target.Seeds.Count ? target.Seeds[runs] : mutator.Next();
                    Keep(kept, input);
                    bool isAccepted = target.Run(input);
                    accepted += isAccepted ? 1 : 0;

                    // Most new branches are new errors. Unless accepted inputs weigh more, little gets past the parser.
                    if (duration is not null && coverage.Grew())
                        corpus.AddRange(Enumerable.Repeat(input, isAccepted ? 16 : 1));
                }
            },
            TestContext.Current.CancellationToken
        );

        for (
            int before = 0;
            await Task.WhenAny(fuzzing, Task.Delay(HangsAfter, TestContext.Current.CancellationToken)) != fuzzing;
            before = runs
        )
        {
            Assert.True(runs > before, $"this input hangs: {Convert.ToHexString(input)}");
        }
        Assert.True(
            fuzzing.IsCompletedSuccessfully,
            $"{fuzzing.Exception?.InnerException}\nrun {runs}, input: {Convert.ToHexString(input)}"
        );
        Assert.True(
            accepted > target.Seeds.Count && accepted < runs,
            $"{accepted} of {runs} inputs were accepted, so the mutations test only one side"
        );
        TestContext.Current.TestOutputHelper!.WriteLine(
            $"{name}: {runs} inputs, {accepted} accepted, {coverage.Branches} branches"
        );
    }

    private static string? Setting(string name) =>
        Environment.GetEnvironmentVariable($"XSR_FUZZ_{name}") is { Length: > 0 } value ? value : null;

    private static void Keep(FileStream? file, byte[] input)
    {
        file?.Position = 0;
        file?.Write(input);
        file?.SetLength(input.Length);
    }
}
