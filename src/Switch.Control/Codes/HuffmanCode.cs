using Switch.Dataplane.Configuration;

namespace Switch.Control.Codes;

/// <summary>Prefix codes over the values of <c>in XOR out</c>.</summary>
internal static class HuffmanCode
{
    private const double HeaviestToLightest = 1024;

    /// <summary>
    /// Sets the lengths that minimise the sum of weight × growth^length. That is Huffman's algorithm, with each
    /// merged weight multiplied by the growth. Both arrays are indexed by value.
    /// </summary>
    public static void ChooseLengths(int[] values, double[] weights, double growth, int[] lengths)
    {
        // No weight is zero, so that a turn which no shortest path takes still gets a word of modest length.
        double floor = Math.Max(weights.Max() / HeaviestToLightest, double.Epsilon);
        var queue = new PriorityQueue<int, (double Weight, int Node)>(values.Length);
        for (int leaf = 0; leaf < values.Length; leaf++)
        {
            double weight = Math.Max(weights[values[leaf]], floor);
            queue.Enqueue(leaf, (weight, leaf));
        }

        int[] parents = new int[(2 * values.Length) - 1];
        for (int merged = values.Length; merged < parents.Length; merged++)
        {
            queue.TryDequeue(out int a, out (double Weight, int) first);
            queue.TryDequeue(out int b, out (double Weight, int) second);
            parents[a] = merged;
            parents[b] = merged;
            double weight = growth * (first.Weight + second.Weight);
            queue.Enqueue(merged, (weight, merged));
        }

        int[] depths = new int[parents.Length];
        for (int node = parents.Length - 2; node >= 0; node--)
            depths[node] = depths[parents[node]] + 1;
        for (int i = 0; i < values.Length; i++)
            lengths[values[i]] = depths[i];
    }

    /// <summary>The canonical code with the given lengths.</summary>
    public static UnicastCodeEntry[] Words(int[] values, int[] lengths)
    {
        var entries = new List<UnicastCodeEntry>();
        long word = 0;
        int previousLength = 0;
        foreach (int value in values.OrderBy(value => lengths[value]))
        {
            int length = lengths[value];
            word <<= length - previousLength;
            string prefix = length == 0 ? "" : Convert.ToString(word, 2).PadLeft(length, '0');
            entries.Add(new UnicastCodeEntry(prefix, value));
            word++;
            previousLength = length;
        }

        return [.. entries];
    }
}
