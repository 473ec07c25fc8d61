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
    private readonly SwitchGraph _graph;
    private readonly int[][] _hostPorts;

    // Each port of the network has a slot, from its switch's offset on.
    private readonly int[] _offsets;
    private readonly int[] _farSlots;
    private readonly int[] _owners;

    // For each root, the slots by which shortest paths enter switches, nearest first. Those of first paths are marked.
    private readonly List<(int Root, int[] Entries, bool[] First)> _roots = [];

    public TurnGraph(SwitchGraph graph)
    {
        _graph = graph;
        int size = graph.Switches.Count;
        _hostPorts = [.. Enumerable.Range(0, size).Select(graph.HostPorts)];
        _offsets = new int[size + 1];
        for (int node = 0; node < size; node++)
            _offsets[node + 1] = _offsets[node] + graph.Ports[node].Length;
        _farSlots =
        [
            .. graph
                .Ports.SelectMany(ports => ports)
                .Select(port => port.Host is null ? _offsets[port.Far] + port.FarPort : -1),
        ];
        _owners = [.. graph.Ports.SelectMany((ports, node) => ports.Select(_ => node))];
        foreach (int root in Enumerable.Range(0, size).Where(node => _hostPorts[node].Length > 0))
        {
            var paths = new ShortestPaths(graph, root);
            int[] entries =
            [
                .. paths.Order.SelectMany(node =>
                    graph.Trunks[node].Where(id => paths.Enters(node, id)).Select(id => _offsets[node] + id)
                ),
            ];
            _roots.Add(
                (
                    root,
                    entries,
                    [.. entries.Select(slot => paths.ParentPort(_owners[slot]) == slot - _offsets[_owners[slot]])]
                )
            );
        }
    }

    /// <summary>The most steps that one pass over the paths of <paramref name="graph"/> can take.</summary>
    public static long Work(SwitchGraph graph) =>
        (
            graph.Trunks.Where((trunks, node) => trunks.Length < graph.Ports[node].Length).Count()
            * graph.Trunks.Sum(trunks => 1 + ((long)trunks.Length * trunks.Length / 2))
        ) + graph.Ports.Sum(ports => 4L * ports.Length * ports.Length);

    /// <summary>The bits of the longest label, over all shortest paths or over the first paths alone.</summary>
    public int Longest(int[][] lengths, bool firstOnly)
    {
        int[] toHosts = LongestToHosts(lengths);
        int longest = Enumerable
            .Range(0, toHosts.Length)
            .Where(slot => _farSlots[slot] < 0)
            .Select(slot => toHosts[slot])
            .DefaultIfEmpty()
            .Max();
        int[] before = new int[toHosts.Length];
        foreach ((int root, int[] entries, bool[] first) in _roots)
        {
            Array.Fill(before, Off);
            for (int i = 0; i < entries.Length; i++)
            {
                if (firstOnly && !first[i])
                    continue;
                int sender = _farSlots[entries[i]],
                    node = _owners[sender],
                    offset = _offsets[node];
                int bits = node == root ? toHosts[sender] : 0;
                foreach (int id in _graph.Trunks[node])
                {
                    if (before[offset + id] != Off)
                        bits = Math.Max(bits, before[offset + id] + lengths[node][id ^ (sender - offset)]);
                }

                before[entries[i]] = bits;
                if (toHosts[entries[i]] != Off)
                    longest = Math.Max(longest, bits + toHosts[entries[i]]);
            }
        }

        return Math.Max(0, longest);
    }

    /// <summary>For each turn, the sum over the paths that take it of the product of the <paramref name="factors"/> of their other turns.</summary>
    public double[][] Weights(double[][] factors)
    {
        double[][] weights = [.. factors.Select(table => new double[table.Length])];
        double[] toHosts = SumToHosts(factors);
        double[] before = new double[toHosts.Length],
            after = new double[toHosts.Length],
            ending = new double[toHosts.Length];
        foreach ((int root, int[] entries, _) in _roots)
        {
            Array.Clear(before);
            foreach (int entry in entries)
            {
                int sender = _farSlots[entry],
                    node = _owners[sender],
                    offset = _offsets[node];
                double sum = node == root ? toHosts[sender] : 0;
                foreach (int id in _graph.Trunks[node])
                    sum += before[offset + id] * factors[node][id ^ (sender - offset)];
                (before[entry], after[entry]) = (sum, toHosts[entry]);
                ending[entry] += sum;
            }

            for (int i = entries.Length - 1; i >= 0; i--)
            {
                int sender = _farSlots[entries[i]],
                    node = _owners[sender],
                    offset = _offsets[node];
                if (node == root)
                    ending[sender] += after[entries[i]];
                foreach (int id in _graph.Trunks[node])
                {
                    if (before[offset + id] == 0)
                        continue;
                    weights[node][id ^ (sender - offset)] += before[offset + id] * after[entries[i]];
                    after[offset + id] += factors[node][id ^ (sender - offset)] * after[entries[i]];
                }
            }
        }

        AddHostTurns(weights, ending);
        return weights;
    }

    // For each slot, over the turns between that port and the switch's other host ports.
    private int[] LongestToHosts(int[][] lengths)
    {
        int[] longest = new int[_owners.Length];
        for (int slot = 0; slot < longest.Length; slot++)
        {
            int node = _owners[slot],
                id = slot - _offsets[node],
                bits = Off;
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
            int node = _owners[slot],
                id = slot - _offsets[node];
            foreach (int host in _hostPorts[node])
                sums[slot] += host == id ? 0 : factors[node][host ^ id];
        }

        return sums;
    }

    private void AddHostTurns(double[][] weights, double[] ending)
    {
        for (int slot = 0; slot < ending.Length; slot++)
        {
            int node = _owners[slot],
                id = slot - _offsets[node];
            double weight = _farSlots[slot] < 0 ? 1 : ending[slot];
            foreach (int host in _hostPorts[node])
                weights[node][host ^ id] += host == id ? 0 : weight;
        }
    }
}
