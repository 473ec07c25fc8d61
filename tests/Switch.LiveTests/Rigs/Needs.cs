using Switch.Ports.Bpf;

namespace Switch.LiveTests.Rigs;

/// <summary>
/// What live tests need of the machine. A test that lacks it is skipped with the reason, and in CI it fails.
/// </summary>
internal static class Needs
{
    private static readonly Lazy<string?> NoNamespaces = WhyNot(() =>
    {
        using var node = new Node(ipv6: false);
        Node.Connect(node, "a", node, "b");
    });

    private static readonly Lazy<string?> NoBpf = WhyNot(() => new BpfMap(MapType.Sockets, 1, sizeof(int)).Dispose());

    public static TheoryData<string> Backends => ["pcap", "packet", "xdp"];

    public static void Namespaces() => Require(NoNamespaces.Value);

    public static void Backend(string backend)
    {
        Namespaces();
        Require(backend is "xdp" or "auto" ? NoBpf.Value : null);
    }

    /// <summary>Root on the machine, not only in a user namespace.</summary>
    public static void Root()
    {
        Namespaces();
        Require(File.ReadAllText("/proc/self/uid_map").Contains("4294967295") ? null : "this needs root");
    }

    private static void Require(string? whyNot)
    {
        if (whyNot is not null && Environment.GetEnvironmentVariable("CI") is not null)
            Assert.Fail($"CI must run the live tests, but: {whyNot}");
        Assert.SkipWhen(whyNot is not null, whyNot ?? "-");
    }

    private static Lazy<string?> WhyNot(Action attempt) =>
        new(() =>
        {
            try
            {
                attempt();
                return null;
            }
            catch (IOException error)
            {
                return error.Message;
            }
        });
}
