using Switch.Dataplane.Configuration;
using Switch.Ports.Linux;

namespace Switch.Host.Demo;

/// <summary>The demo's nodes, daemons and files. Disposing it removes them all.</summary>
internal sealed class Testbed : IDisposable
{
    private readonly DirectoryInfo _directory = Directory.CreateTempSubdirectory("xsr-demo-");
    private readonly Dictionary<string, Node> _nodes = [];

    public Node this[string name] => _nodes.TryGetValue(name, out Node? node) ? node : _nodes[name] = new Node(ipv6: false);

    public string SocketOf(string name) => Path.Combine(_directory.FullName, $"{name}.sock");

    /// <summary>Returns once they all forward. They use the packet back end, since a capture sees nothing that XDP takes.</summary>
    public void StartSwitches(IEnumerable<SwitchConfig> switches)
    {
        ChildProcess[] daemons = [.. switches.Select(config =>
        {
            string file = Path.Combine(_directory.FullName, $"{config.Name}.json");
            File.WriteAllBytes(file, SwitchFile.Serialize(config));
            return this[config.Name].Start([.. ChildProcess.Self, "run", file, "--backend", "packet", "--control", SocketOf(config.Name)]);
        })];
        Array.ForEach(daemons, daemon => daemon.WaitFor("forwarding on"));
    }

    public void Dispose()
    {
        SideBySide.Run(_nodes.Values.ToList(), node => node.Dispose());
        _directory.Delete(recursive: true);
    }
}
