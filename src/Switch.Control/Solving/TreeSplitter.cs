using Switch.Control.Graphs;
using Switch.Control.Paths;
using Switch.Wire;

namespace Switch.Control.Solving;

/// <summary>Shares out a tree's receivers among smaller trees, each of which fits in one route.</summary>
internal sealed class TreeSplitter
{
    private readonly KeyedNetwork _network;
    private readonly SwitchGraph _graph;
    private readonly List<Fork> _tree;
    private readonly int _root;
    private readonly Dictionary<int, ForkCost> _costs;

    /// <param name="tree">In the order of <see cref="Fork.Tree"/>.</param>
    public TreeSplitter(KeyedNetwork network, List<Fork> tree, LabelKind kind)
    {
        _network = network;
        _graph = network.Graph;
        _tree = tree;
        _root = tree[0].Switch;
        _costs = tree.ToDictionary(fork => fork.Switch, fork => CostOf(fork, kind));
    }

    /// <summary>
    /// Takes switches with receivers in depth-first order, each with the way to it, until a part is full.
    /// </summary>
    /// <param name="budget">The bits of interface labels that one part may need.</param>
    public List<List<Fork>> Split(int budget)
    {
        List<List<Fork>> parts = [];
        List<Attachment> part = [];
        HashSet<int> paid = [];
        int used = 0;
        foreach (Fork fork in _tree)
        {
            Attachment[] receivers = [.. BitmapRoutes.Receivers(_graph, fork)];
            if (receivers.Length == 0)
                continue;

            used += Pay(fork.Switch, paid);
            if (used > budget && part.Count > 0)
            {
                parts.Add(TreeTo(part));
                part.Clear();
                paid.Clear();
                used = Pay(fork.Switch, paid);
            }

            if (used > budget)
                throw RouteLimit.Exceeded(_network, _root, fork.Switch);
            part.AddRange(receivers);
        }

        if (part.Count > 0)
            parts.Add(TreeTo(part));
        return parts;
    }

    // A switch that a part only passes through may have a shorter bitmap, of its trunks alone.
    private ForkCost CostOf(Fork fork, LabelKind kind)
    {
        SwitchModel model = _network[fork.Switch];
        Fork passing = fork with { Out = [.. fork.Out.Intersect(_graph.Trunks[fork.Switch])] };
        int servingBits = BitmapRoutes.Bits(model, fork, kind);
        int passingBits = BitmapRoutes.Bits(model, passing, kind);
        return new ForkCost(fork.In[0], servingBits, passingBits);
    }

    // The bits of the switches between the served one and the root that the part has not yet paid for.
    private int Pay(int served, HashSet<int> paid)
    {
        int bits = 0;
        int node = served;
        while (paid.Add(node))
        {
            ForkCost cost = _costs[node];
            bits += node == served ? cost.ServingBits : cost.PassingBits;
            if (node == _root)
                break;
            node = _graph.Ports[node][cost.Ingress].Far;
        }

        return bits;
    }

    private List<Fork> TreeTo(List<Attachment> receivers) =>
        Fork.Tree(_graph, _root, _tree[0].In, node => _costs[node].Ingress, receivers);

    private readonly record struct ForkCost(int Ingress, int ServingBits, int PassingBits);
}
