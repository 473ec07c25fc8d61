using Switch.Control;
using Switch.Control.Compiling;
using Switch.Control.Topologies;
using Switch.Dataplane.Configuration;
using Switch.LiveTests.Cards.Guests;
using Switch.Ports.Linux;

namespace Switch.LiveTests.Cards;

/// <summary>
/// Two hosts with a row of switches between them. One switch is the guest's, with <c>eth0</c> as its port 0, towards
/// the first host, and <c>eth1</c> as its port 1. The others, and the hosts, are namespaces of this machine.
/// </summary>
internal sealed class CardNetwork : IDisposable
{
    public const int HostMtu = 1500;

    private const string GuestName = "guest";

    private readonly Resources _owned;
    private readonly Guest _guest;
    private readonly Testbed _testbed;
    private readonly List<Cable> _cables = [];
    private readonly List<(string Node, string Interface, bool IsCore)> _ends = [];
    private readonly int _overhead;

    private CardNetwork(Guest guest, string[] switches, string flags, Resources owned)
    {
        (_guest, _owned) = (guest, owned);

        // Edges probe each other, so they must end even if the tests are killed.
        _testbed = owned.Add(new Testbed(["timeout", "600", Repository.Xsr]));
        string[] row = ["h1", .. switches, "h2"];
        Compilation compilation = new Controller(Row(row)).Compile();
        _overhead = compilation.CoreMtu - HostMtu;
        foreach ((string left, string right) in row.Zip(row.Skip(1)))
            Join(left, right, isCore: switches.Contains(left) && switches.Contains(right));
        Hosts = new HostPair(_testbed["h1"], "eth1", _testbed["h2"], "eth0");

        SwitchConfig[] configs = [.. compilation.Switches.Select(compiled => compiled.Config)];
        _testbed.StartSwitches(configs.Where(config => config.Name != GuestName), "--backend", "packet");
        _cables.ForEach(cable => cable.WaitForCarrier());
        SwitchConfig guestConfig = configs.Single(config => config.Name == GuestName);
        Switch = owned.Add(new GuestSwitch(guest, guestConfig, flags));
    }

    public HostPair Hosts { get; }

    public GuestSwitch Switch { get; }

    public IReadOnlyList<Cable> Cables => _cables;

    /// <summary>The guest's switch is an edge: port 0 is an access port, and port 1 a core port.</summary>
    public static CardNetwork AsEdge(Guest guest, Mode mode) => Start(guest, mode, [GuestName, "s2"]);

    /// <summary>The guest's switch has two core ports, and an edge behind each.</summary>
    public static CardNetwork AsCore(Guest guest, Mode mode) => Start(guest, mode, ["s1", GuestName, "s2"]);

    /// <summary>Gives every link the MTU that hosts of this MTU need.</summary>
    public void SetHostMtu(int hostMtu)
    {
        foreach ((string node, string name, bool isCore) in _ends)
        {
            int mtu = isCore ? hostMtu + _overhead : hostMtu;
            if (node == GuestName)
                _guest.Run($"ip link set dev {name} mtu {mtu}");
            else
                _testbed[node].Run("ip", "link", "set", "dev", name, "mtu", $"{mtu}");
        }
    }

    public void Dispose() => _owned.Dispose();

    private static CardNetwork Start(Guest guest, Mode mode, string[] switches) =>
        Resources.Open(owned =>
        {
            mode.Prepare(guest);
            var network = new CardNetwork(guest, switches, mode.Flags, owned);
            network.Switch.WaitUntilUp();
            return network;
        });

    // Each node's eth1 leads to the next node's eth0.
    private static Topology Row(string[] nodes) =>
        new()
        {
            Switches = nodes[1..^1],
            Hosts = [new TopologyHost(nodes[0]), new TopologyHost(nodes[^1])],
            Links = [.. nodes.Zip(nodes.Skip(1), (left, right) => new TopologyLink($"{left}:eth1", $"{right}:eth0"))],
        };

    private void Join(string left, string right, bool isCore)
    {
        int mtu = isCore ? HostMtu + _overhead : HostMtu;
        if (right == GuestName)
            _cables.Add(_owned.Add(new Cable(_guest, 0, _testbed[left], "eth1", mtu)));
        else if (left == GuestName)
            _cables.Add(_owned.Add(new Cable(_guest, 1, _testbed[right], "eth0", mtu)));
        else
            Node.Connect(_testbed[left], "eth1", _testbed[right], "eth0", mtu);
        _ends.Add((left, "eth1", isCore));
        _ends.Add((right, "eth0", isCore));
    }
}
