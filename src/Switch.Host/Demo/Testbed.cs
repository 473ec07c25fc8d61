using Switch.Control.Graphs;
using Switch.Dataplane.Configuration;
using Switch.Ports.Linux;

namespace Switch.Host.Demo;

/// <summary>A network of namespaces, with its daemons and files. Disposing it removes them all.</summary>
/// <param name="program">The command that runs <c>xsr</c>.</param>
internal sealed class Testbed(string[] program) : IDisposable
{
    private readonly DirectoryInfo _directory = Directory.CreateTempSubdirectory("xsr-");
    private readonly Dictionary<string, Node> _nodes = [];

    public Node this[string name] => Add(name, ipv6: false);

    /// <summary>The IPv4 address that <see cref="Wire"/> gives the host with this position.</summary>
    public static string AddressOf(int host)
    {
        (int high, int low) = Math.DivRem(host + 1, 256);
        return $"10.0.{high}.{low}";
    }

    /// <summary>The node of this name, which is made if there is none.</summary>
    public Node Add(string name, bool ipv6)
    {
        if (!_nodes.ContainsKey(name))
            _nodes.Add(name, new Node(ipv6));
        return _nodes[name];
    }

    public string FileOf(string name) => Path.Combine(_directory.FullName, $"{name}.json");

    public string SocketOf(string name) => Path.Combine(_directory.FullName, $"{name}.sock");

    /// <summary>Makes a topology's links, and gives each host an address.</summary>
    public void Wire(SwitchGraph graph, int coreMtu)
    {
        foreach ((int index, string name) in graph.Switches.Index())
        {
            foreach (GraphPort port in graph.Ports[index])
            {
                if (port.Host is { } host)
                {
                    Node.Connect(this[name], port.Interface, this[host.Host], host.Interface);
                }
                else if (port.Far > index)
                {
                    string farName = graph.Switches[port.Far];
                    string farInterface = graph.Ports[port.Far][port.FarPort].Interface;
                    Node.Connect(this[name], port.Interface, this[farName], farInterface, coreMtu);
                }
            }
        }

        foreach ((int index, Attachment host) in graph.Hosts.Index())
            this[host.Host].Run("ip", "address", "add", $"{AddressOf(index)}/16", "dev", host.Interface);
    }

    public void Write(SwitchConfig config) => File.WriteAllBytes(FileOf(config.Name), SwitchFile.Serialize(config));

    /// <summary>Starts a daemon in the node of its name, and does not wait for it.</summary>
    public ChildProcess Launch(SwitchConfig config, params string[] flags)
    {
        Write(config);
        string[] command = [.. program, "run", FileOf(config.Name), "--control", SocketOf(config.Name), .. flags];
        return this[config.Name].Start(command);
    }

    /// <summary>Returns once they all forward.</summary>
    public ChildProcess[] StartSwitches(IEnumerable<SwitchConfig> switches, params string[] flags)
    {
        ChildProcess[] daemons = [.. switches.Select(config => Launch(config, flags))];
        Array.ForEach(daemons, daemon => daemon.WaitFor("forwarding on"));
        return daemons;
    }

    public void Dispose()
    {
        SideBySide.Run(_nodes.Values.ToList(), node => node.Dispose());
        _directory.Delete(recursive: true);
    }
}
