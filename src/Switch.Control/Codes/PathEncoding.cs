using System.Numerics;
using Switch.Control.Graphs;
using Switch.Dataplane.Configuration;

namespace Switch.Control.Codes;

/// <summary>
/// Optimal path encoding, after Hari, Niesen and Wilfong: each switch's unicast code is chosen to shorten the longest
/// label between hosts. The search lowers the sum of growth^bits over all shortest paths, which stands for their
/// maximum ever more closely as the growth rises. With the other codes held, a Huffman code is the best answer for one
/// switch.
/// It uses only arithmetic that IEEE 754 fixes, so every machine finds the same codes.
/// </summary>
/// <param name="Codes">Each switch's code. Null stands for the fixed width.</param>
/// <param name="FixedBits">The longest label with fixed widths.</param>
/// <param name="Bits">The longest label with these codes.</param>
internal sealed record PathEncoding(IReadOnlyList<UnicastCodeEntry>?[] Codes, int FixedBits, int Bits)
{
    private const long StepBudget = 120_000_000;
    private const int FewestRounds = 2;
    private const int MostRounds = 240;
    private const int Batches = 8;

    public static PathEncoding Optimize(SwitchGraph graph)
    {
        int size = graph.Switches.Count;
        int[][] turns = [.. graph.Ports.Select(ports => Turns(ports.Length))];
        int[][] lengths = [.. graph.Ports.Select(ports => FixedLengths(ports.Length))];

        var turnGraph = new TurnGraph(graph);
        int fixedFirstBits = turnGraph.Longest(lengths, firstOnly: true);
        int fixedBits = turnGraph.Longest(lengths, firstOnly: false);
        var best = new PathEncoding(new IReadOnlyList<UnicastCodeEntry>?[size], fixedBits, fixedBits);
        int rounds = (int)Math.Clamp(StepBudget / TurnGraph.Work(graph), FewestRounds, MostRounds);
        int batches = Math.Min(Math.Min(Batches, size), rounds / FewestRounds);
        for (int round = 0; round < rounds; round++)
        {
            double growth = Growth(round, rounds, fixedBits);
            double[][] factors = [.. lengths.Select(table => Powers(growth, table))];
            double[][] weights = turnGraph.Weights(factors);
            if (!weights.All(table => table.All(double.IsFinite)))
                break;

            // Switches that all changed at once would each undo what the others counted on.
            for (int node = round % batches; node < size; node += batches)
            {
                if (turns[node].Length > 0)
                    HuffmanCode.ChooseLengths(turns[node], weights[node], growth, lengths[node]);
            }

            int bits = turnGraph.Longest(lengths, firstOnly: false);
            if (bits >= fixedBits || bits > best.Bits)
                continue;

            bool sparesFirstPaths =
                bits <= fixedFirstBits || turnGraph.Longest(lengths, firstOnly: true) <= fixedFirstBits;
            if (sparesFirstPaths)
                best = new PathEncoding([.. turns.Zip(lengths, CodeOf)], fixedBits, bits);
        }

        return best;
    }

    private static int FixedWidth(int ports) => BitOperations.Log2((uint)ports - 1) + 1;

    // Ports are numbered from 0 without gaps, so every value of their width but 0 is some turn.
    private static int[] Turns(int ports)
    {
        if (ports < 2)
            return [];
        int values = 1 << FixedWidth(ports);
        return [.. Enumerable.Range(1, values - 1)];
    }

    private static int[] FixedLengths(int ports)
    {
        int width = FixedWidth(ports);
        return [.. Enumerable.Repeat(width, 1 << width)];
    }

    // The growth rises with the square of the rounds done. The cap keeps growth^bits within a double.
    private static double Growth(int round, int rounds, int fixedBits)
    {
        const double FirstRate = 0.2;
        const double Rise = 3;
        const double LargestExponent = 300;
        double rate = FirstRate + (Rise * round * round / rounds / rounds);
        double cap = LargestExponent / (fixedBits + 1);
        return 1 + Math.Min(rate, cap);
    }

    private static UnicastCodeEntry[]? CodeOf(int[] turns, int[] lengths) =>
        turns.Length == 0 ? null : HuffmanCode.Words(turns, lengths);

    private static double[] Powers(double growth, int[] exponents) =>
        Array.ConvertAll(exponents, exponent => Power(growth, exponent));

    private static double Power(double growth, int exponent) =>
        exponent == 0 ? 1 : growth * Power(growth, exponent - 1);
}
