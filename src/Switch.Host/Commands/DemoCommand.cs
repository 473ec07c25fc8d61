using System.CommandLine;
using System.Diagnostics;
using System.Runtime.InteropServices;
using Switch.Host.Demo;
using Switch.Ports.Linux;

namespace Switch.Host.Commands;

internal static class DemoCommand
{
    private const int Interrupted = 130;
    private const string InUserNamespace = "XSR_DEMO_IN_USER_NAMESPACE";

    public static Command Create(Terminal terminal)
    {
        var memory = new Option<bool>("--in-memory") { Description = "Use no namespaces and no daemons." };
        var command = new Command(
            "demo",
            Subcommands.Describe(
                "Forward real frames across the paper's three switches, then ping across a small Clos.",
                "demo"
            )
        )
        {
            memory,
        };
        command.SetAction(parsed =>
        {
            using var interruption = new CancellationTokenSource();
            void Interrupt(PosixSignalContext signal)
            {
                signal.Cancel = true;
                interruption.Cancel();
            }

            using PosixSignalRegistration sigint = PosixSignalRegistration.Create(PosixSignal.SIGINT, Interrupt);
            using PosixSignalRegistration sigterm = PosixSignalRegistration.Create(PosixSignal.SIGTERM, Interrupt);
            try
            {
                return Run(parsed.GetValue(memory), terminal, interruption.Token);
            }
            catch (Exception error)
                when (error is OperationCanceledException or IOException && interruption.IsCancellationRequested)
            {
                terminal.Error.WriteLine("xsr: interrupted, and cleaned up");
                return Interrupted;
            }
        });
        return command;
    }

    private static int Run(bool inMemory, Terminal terminal, CancellationToken cancellation)
    {
        var network = new PaperNetwork();
        string? obstacle = inMemory ? "as asked" : Obstacle();
        if (obstacle is null)
        {
            terminal.Out.WriteLine(
                "The paper's three switches run as daemons in network namespaces, joined by veth. Taps on the links show each hop."
            );
            using (var testbed = new Testbed(ChildProcess.Self))
                new PaperDemo(network, new LivePaperNetwork(network, testbed).Send, terminal.Out).Run(cancellation);
            cancellation.ThrowIfCancellationRequested();
            using (var testbed = new Testbed(ChildProcess.Self))
                ClosDemo.Run(testbed, terminal.Out, cancellation);
            return ExitCode.Success;
        }

        if (!inMemory && Environment.GetEnvironmentVariable(InUserNamespace) is null && CanUseUserNamespace())
            return RunInUserNamespace(cancellation);

        terminal.Out.WriteLine($"The same frames go through switches in memory, and there is no ping: {obstacle}.");
        new PaperDemo(network, network.Simulate, terminal.Out).Run(cancellation);
        return ExitCode.Success;
    }

    private static string? Obstacle()
    {
        try
        {
            using var node = new Node(ipv6: false);
            Node.Connect(node, "a", node, "b");
            return null;
        }
        catch (IOException error)
        {
            return $"namespaces with veth pairs are barred here ({error.Message.ReplaceLineEndings(" ").Trim()})";
        }
    }

    private static bool CanUseUserNamespace()
    {
        try
        {
            using var trial = new ChildProcess(["unshare", "--map-root-user", "--net", "true"]);
            return trial.WaitForExit() == 0;
        }
        catch (IOException)
        {
            return false;
        }
    }

    // A process with several threads cannot enter a user namespace, so a new one must.
    private static int RunInUserNamespace(CancellationToken cancellation)
    {
        using Process child = Process.Start(
            new ProcessStartInfo(
                ChildProcess.Locate("unshare"),
                ["--map-root-user", "--net", .. ChildProcess.Self, "demo"]
            )
            {
                Environment = { [InUserNamespace] = "1" },
            }
        )!;
        using (cancellation.Register(() => Posix.Send(Signal.Terminate, child.Id)))
            child.WaitForExit();
        return child.ExitCode;
    }
}
