using Switch.Dataplane.Configuration;

namespace Switch.Control.Codes;

/// <summary>Prefix codes over the values of <c>in XOR out</c>.</summary>
internal static class HuffmanCode
{
    /// <summary>
    /// Sets the lengths that minimise the sum of weight × growth^length. That is Huffman's algorithm, with each
    /// merged weight multiplied by the growth. Both arrays are indexed by value.
    /// </summary>
    public static void ChooseLengths(int[] values, double[] weights, double growth, int[] lengths)
    {
        // No weight is zero, so that a turn which no shortest path takes still gets a word of modest length.
        double floor = Math.Max(weights.Max() / 1024, double.Epsilon);
        int[] parents = new int[(2 * values.Length) - 1];
        var queue = new PriorityQueue<int, (double Weight, int Node)>(
            values.Select((value, i) => (i, (Math.Max(weights[value], floor), i)))
        );
        for (int merged = values.Length; merged < parents.Length; merged++)
        {
            queue.TryDequeue(out int a, out (double Weight, int) first);
            queue.TryDequeue(out int b, out (double Weight, int) second);
            parents[a] = parents[b] = merged;
            queue.Enqueue(merged, (growth * (first.Weight + second.Weight), merged));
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
        (long next, int previous) = (0, 0);
        foreach (int value in values.OrderBy(value => lengths[value]))
        {
            next <<= lengths[value] - previous;
            previous = lengths[value];
            entries.Add(
                new UnicastCodeEntry(previous == 0 ? "" : Convert.ToString(next++, 2).PadLeft(previous, '0'), value)
            );
        }

        return [.. entries];
    }
}
