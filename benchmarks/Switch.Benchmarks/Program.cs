using BenchmarkDotNet.Configs;
using BenchmarkDotNet.Jobs;
using BenchmarkDotNet.Reports;
using BenchmarkDotNet.Running;
using BenchmarkDotNet.Toolchains.InProcess.Emit;
using Perfolizer.Horology;

Job job = Job
    .Default.WithToolchain(InProcessEmitToolchain.Instance)
    .WithIterationTime(TimeInterval.FromMilliseconds(150))
    .WithWarmupCount(4)
    .WithIterationCount(10);
IConfig config = DefaultConfig.Instance.AddJob(job).WithArtifactsPath("artifacts/benchmarks");
string[] arguments = args.Length == 0 ? ["--filter", "*"] : args;
IEnumerable<Summary> summaries = BenchmarkSwitcher.FromAssembly(typeof(Program).Assembly).Run(arguments, config);
bool failed = summaries.Any(HasFailed);
return failed ? 1 : 0;

static bool HasFailed(Summary summary) =>
    summary.HasCriticalValidationErrors || summary.Reports.Any(report => !report.Success);
