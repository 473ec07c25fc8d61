using Switch.Control;
using Switch.Control.Compiling;
using Switch.Control.Graphs;
using Switch.Control.Topologies;

namespace Switch.Host.Demo;

/// <summary>Ordinary hosts, with nothing set up but an address, ping each other across a compiled Clos.</summary>
internal static class ClosDemo
{
    public static void Run(Testbed testbed, TextWriter output, CancellationToken cancellation)
    {
        var controller = new Controller(TopologyGenerator.Clos(spines: 2, leaves: 2, ports: 4));
        Compilation compilation = controller.Compile();
        SwitchGraph graph = controller.Network.Graph;
        Attachment from = graph.Hosts[0];
        Attachment to = graph.Hosts[^1];
        output.WriteLine(
            "\n4. Ordinary hosts on a Clos of two spines and two leaves. "
                + "The leaves wrap and unwrap; the hosts know nothing of XSR."
        );
        testbed.Wire(graph, compilation.CoreMtu);
        cancellation.ThrowIfCancellationRequested();
        testbed.StartSwitches(compilation.Switches.Select(compiled => compiled.Config));

        string leaf = graph.Switches[from.Switch];
        output.WriteLine($"\n   $ xsr trace {leaf} {to.Host}");
        Show(testbed[leaf].Run([.. ChildProcess.Self, "trace", testbed.SocketOf(leaf), to.Host]));
        cancellation.ThrowIfCancellationRequested();

        string[] ping = ["ping", "-c", "3", "-i", "0.2", "-w", "10", Testbed.AddressOf(graph.Hosts.Count - 1)];
        output.WriteLine($"\n   {from.Host}$ {string.Join(' ', ping)}");
        Show(testbed[from.Host].Run(ping));

        void Show(string text)
        {
            foreach (string line in text.Split('\n', StringSplitOptions.RemoveEmptyEntries))
                output.WriteLine($"   {line}");
        }
    }
}
