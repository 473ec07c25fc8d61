using Switch.Ports.Linux;
using Switch.Ports.Packet;

namespace Switch.Host.Demo;

/// <summary>
/// A host or a switch: a network namespace of its own, and what runs in it. Disposing it leaves nothing behind.
/// </summary>
internal sealed class Node : IDisposable
{
    private readonly NetworkNamespace _namespace = new();
    private readonly Resources _owned = new();

    /// <param name="ipv6">Without it, interfaces send nothing of their own accord.</param>
    public Node(bool ipv6)
    {
        Set("ipv6/conf/default/disable_ipv6", ipv6 ? "0" : "1");
        Set("ipv6/conf/default/accept_dad", "0");
    }

    /// <summary>Joins two nodes, or a node to itself, with a veth pair.</summary>
    public static void Connect(Node a, string aInterface, Node b, string bInterface, int mtu = 1500, int queues = 1)
    {
        string[] settings = ["mtu", $"{mtu}", "numrxqueues", $"{queues}", "numtxqueues", $"{queues}"];
        string[] near = ["name", aInterface, "up", .. settings];
        string[] far = ["name", bInterface, "netns", b._namespace.Path, .. settings];
        a.Run(["ip", "link", "add", .. near, "type", "veth", "peer", .. far]);
        b.Run("ip", "link", "set", "dev", bInterface, "up");
    }

    public T Enter<T>(Func<T> work) => _namespace.Enter(work);

    public T Own<T>(Func<T> open)
        where T : IDisposable
    {
        T opened = Enter(open);
        lock (_owned)
            return _owned.Add(opened);
    }

    public ChildProcess Start(params string[] command) => Own(() => new ChildProcess(command));

    /// <summary>Runs a command to its successful end, and returns its output.</summary>
    public string Run(params string[] command)
    {
        using ChildProcess process = Enter(() => new ChildProcess(command));
        return process.Finish();
    }

    public Tap Listen(string name) => Own(() => new Tap(name));

    public void Dispose()
    {
        _owned.Dispose();
        _namespace.Dispose();
    }

    // A kernel may have no IPv6, and a container may not let it be set. Then the interfaces are merely less quiet.
    private void Set(string setting, string value) => Enter(() => TryWrite($"/proc/sys/net/{setting}", value));

    private static bool TryWrite(string path, string value)
    {
        try
        {
            File.WriteAllText(path, value);
            return true;
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            return false;
        }
    }
}
