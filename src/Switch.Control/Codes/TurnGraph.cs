using Switch.Control.Graphs;
using Switch.Control.Paths;

namespace Switch.Control.Codes;

/// <summary>
/// All shortest paths between hosts, as the turns that they take. There may be exponentially many paths, so they are
/// never listed: sums and maxima over them are carried along the links, once for each switch that has hosts.
/// Tables are indexed by switch, then by <c>in XOR out</c>.
/// </summary>
internal sealed class TurnGraph
{
    private const int Off = -1;
    private const int ToHost = -1;

    private readonly SwitchGraph _graph;
    private readonly int[][] _hostPorts;

    // Each port of the network has a slot, from its switch's offset on.
    private readonly int[] _offsets;
    private readonly int[] _farSlots;
    private readonly int[] _owners;

    private readonly RootPaths[] _roots;

    public TurnGraph(SwitchGraph graph)
    {
        _graph = graph;
        int size = graph.Switches.Count;
        _hostPorts = [.. Enumerable.Range(0, size).Select(graph.HostPorts)];
        _offsets = new int[size + 1];
        for (int node = 0; node < size; node++)
            _offsets[node + 1] = _offsets[node] + graph.Ports[node].Length;
        _farSlots = [.. graph.Ports.SelectMany(ports => ports).Select(FarSlot)];
        _owners = [.. graph.Ports.SelectMany((ports, node) => Enumerable.Repeat(node, ports.Length))];
        _roots = [.. Enumerable.Range(0, size).Where(node => _hostPorts[node].Length > 0).Select(PathsFrom)];
    }

    /// <summary>The most steps that one pass over the paths of <paramref name="graph"/> can take.</summary>
    public static long Work(SwitchGraph graph)
    {
        int roots = graph.Ports.Count(ports => ports.Any(port => port.Host is not null));
        long stepsPerRoot = graph.Trunks.Sum(trunks => 1 + ((long)trunks.Length * trunks.Length / 2));
        long hostSteps = graph.Ports.Sum(ports => 4L * ports.Length * ports.Length);
        return (roots * stepsPerRoot) + hostSteps;
    }

    /// <summary>The bits of the longest label, over all shortest paths or over the first paths alone.</summary>
    public int Longest(int[][] lengths, bool firstOnly)
    {
        int[] toHosts = LongestToHosts(lengths);
        int longest = 0;
        for (int slot = 0; slot < toHosts.Length; slot++)
        {
            if (_farSlots[slot] == ToHost)
                longest = Math.Max(longest, toHosts[slot]);
        }

        int[] before = new int[toHosts.Length];
        foreach ((int root, int[] entries, bool[] isFirst) in _roots)
        {
            Array.Fill(before, Off);
            for (int i = 0; i < entries.Length; i++)
            {
                if (firstOnly && !isFirst[i])
                    continue;

                int entry = entries[i];
                int sender = _farSlots[entry];
                int node = _owners[sender];
                int offset = _offsets[node];
                int egress = sender - offset;
                int bits = node == root ? toHosts[sender] : 0;
                foreach (int id in _graph.Trunks[node])
                {
                    if (before[offset + id] != Off)
                        bits = Math.Max(bits, before[offset + id] + lengths[node][id ^ egress]);
                }

                before[entry] = bits;
                if (toHosts[entry] != Off)
                    longest = Math.Max(longest, bits + toHosts[entry]);
            }
        }

        return longest;
    }

    /// <summary>
    /// For each turn, the sum over the paths that take it of the product of the <paramref name="factors"/> of their
    /// other turns.
    /// </summary>
    public double[][] Weights(double[][] factors)
    {
        double[][] weights = [.. factors.Select(table => new double[table.Length])];
        double[] toHosts = SumToHosts(factors);
        double[] before = new double[toHosts.Length];
        double[] after = new double[toHosts.Length];
        double[] ending = new double[toHosts.Length];
        foreach ((int root, int[] entries, _) in _roots)
        {
            // Outwards, for the part of each path that lies before a slot.
            Array.Clear(before);
            foreach (int entry in entries)
            {
                int sender = _farSlots[entry];
                int node = _owners[sender];
                int offset = _offsets[node];
                int egress = sender - offset;
                double sum = node == root ? toHosts[sender] : 0;
                foreach (int id in _graph.Trunks[node])
                    sum += before[offset + id] * factors[node][id ^ egress];
                before[entry] = sum;
                after[entry] = toHosts[entry];
                ending[entry] += sum;
            }

            // Back towards the root, for the part that lies after it.
            for (int i = entries.Length - 1; i >= 0; i--)
            {
                int entry = entries[i];
                int sender = _farSlots[entry];
                int node = _owners[sender];
                int offset = _offsets[node];
                int egress = sender - offset;
                if (node == root)
                    ending[sender] += after[entry];
                foreach (int id in _graph.Trunks[node])
                {
                    if (before[offset + id] == 0)
                        continue;
                    int turn = id ^ egress;
                    weights[node][turn] += before[offset + id] * after[entry];
                    after[offset + id] += factors[node][turn] * after[entry];
                }
            }
        }

        AddHostTurns(weights, ending);
        return weights;
    }

    private int FarSlot(GraphPort port) => port.Host is null ? _offsets[port.Far] + port.FarPort : ToHost;

    private RootPaths PathsFrom(int root)
    {
        var paths = new ShortestPaths(_graph, root);
        List<int> entries = [];
        List<bool> isFirst = [];
        foreach (int node in paths.Order)
        {
            foreach (int id in _graph.Trunks[node])
            {
                if (!paths.Enters(node, id))
                    continue;
                entries.Add(_offsets[node] + id);
                isFirst.Add(id == paths.ParentPort(node));
            }
        }

        return new RootPaths(root, [.. entries], [.. isFirst]);
    }

    // For each slot, over the turns between that port and the switch's other host ports.
    private int[] LongestToHosts(int[][] lengths)
    {
        int[] longest = new int[_owners.Length];
        for (int slot = 0; slot < longest.Length; slot++)
        {
            int node = _owners[slot];
            int id = slot - _offsets[node];
            int bits = Off;
            foreach (int host in _hostPorts[node])
                bits = Math.Max(bits, host == id ? Off : lengths[node][host ^ id]);
            longest[slot] = bits;
        }

        return longest;
    }

    private double[] SumToHosts(double[][] factors)
    {
        double[] sums = new double[_owners.Length];
        for (int slot = 0; slot < sums.Length; slot++)
        {
            int node = _owners[slot];
            int id = slot - _offsets[node];
            foreach (int host in _hostPorts[node])
                sums[slot] += host == id ? 0 : factors[node][host ^ id];
        }

        return sums;
    }

    private void AddHostTurns(double[][] weights, double[] ending)
    {
        for (int slot = 0; slot < ending.Length; slot++)
        {
            int node = _owners[slot];
            int id = slot - _offsets[node];
            double weight = _farSlots[slot] == ToHost ? 1 : ending[slot];
            foreach (int host in _hostPorts[node])
                weights[node][host ^ id] += host == id ? 0 : weight;
        }
    }

    /// <summary>The shortest paths from one switch that has hosts.</summary>
    /// <param name="Entries">The slots by which they enter switches, nearest first.</param>
    /// <param name="IsFirst">For each entry, whether a first path takes it.</param>
    private sealed record RootPaths(int Root, int[] Entries, bool[] IsFirst);
}
