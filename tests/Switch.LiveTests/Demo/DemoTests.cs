using Switch.Ports.Linux;

namespace Switch.LiveTests.Demo;

public class DemoTests
{
    private const string Unicast =
        @"R17 +header 003B0001E0  in 2  L = 10 +out 0\n"
        + @" +R11 .* in 0  L = 1 +out 1\n"
        + @" +R29 .* in 1  L = 11 +out 2\n"
        + @" +B .*""hello"", bit for bit";

    [Fact]
    public void As_root_it_forwards_on_veth_and_ends_with_ping()
    {
        Needs.Namespaces();
        AssertLive(new ChildProcess([Repository.Xsr, "demo"]).Finish());
    }

    [Fact]
    public void As_an_ordinary_user_it_uses_a_user_namespace()
    {
        Needs.Root();
        using var scratch = new Scratch();
        File.SetUnixFileMode(scratch.Root, (UnixFileMode)0b111_101_101);
        new ChildProcess(["cp", "-r", Path.GetDirectoryName(Repository.Xsr)!, scratch["program"]]).Finish();
        AssertLive(
            new ChildProcess([
                "setpriv",
                "--reuid=65534",
                "--regid=65534",
                "--clear-groups",
                "env",
                "--chdir=/",
                "HOME=/",
                scratch["program/xsr"],
                "demo",
            ]).Finish()
        );
    }

    [Fact]
    public void Where_namespaces_are_barred_it_says_so_and_runs_in_memory()
    {
        Needs.Namespaces();

        // Inside a user namespace, root may forbid further ones.
        string output = new ChildProcess([
            "unshare",
            "--map-root-user",
            "sh",
            "-ec",
            "echo 0 >/proc/sys/user/max_user_namespaces; echo 0 >/proc/sys/user/max_net_namespaces; exec \"$0\" demo",
            Repository.Xsr,
        ]).Finish();
        Assert.Contains("switches in memory", output);
        Assert.Contains("barred here", output);
        Assert.Matches(Unicast, output);
    }

    [Fact]
    public void An_interrupt_leaves_no_daemon_and_no_file() => AssertCleansUpOn(Signal.Interrupt);

    [Fact]
    public void A_hangup_leaves_no_daemon_and_no_file() => AssertCleansUpOn(Signal.Hangup);

    private static void AssertCleansUpOn(Signal signal)
    {
        Needs.Namespaces();
        using var scratch = new Scratch();
        string[] command = ["env", "--default-signal=INT,HUP", $"TMPDIR={scratch.Root}", Repository.Xsr, "demo"];
        using var demo = new ChildProcess(command);
        demo.WaitFor("1. A sends");
        demo.Send(signal);
        Assert.Equal(130, demo.WaitForExit());
        Assert.Empty(Directory.GetDirectories(scratch.Root));
        Assert.Equal(1, new ChildProcess(["pgrep", "-f", scratch.Root]).WaitForExit());
    }

    private static void AssertLive(string output)
    {
        Assert.Contains("joined by veth", output);
        Assert.Matches(Unicast, output);
        Assert.Contains("\"hello yourself\"", output);
        Assert.Equal(3, output.AsSpan().Count("received \"hello all\""));
        Assert.Contains("3 received, 0% packet loss", output);
    }
}
