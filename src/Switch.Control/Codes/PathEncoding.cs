using System.Numerics;
using Switch.Control.Graphs;
using Switch.Dataplane.Configuration;

namespace Switch.Control.Codes;

/// <summary>
/// Optimal path encoding, after Hari, Niesen and Wilfong: each switch's unicast code is chosen to shorten the longest
/// label between hosts. The search lowers the sum of growth^bits over all shortest paths, which stands for their maximum
/// ever more closely as the growth rises. With the other codes held, a Huffman code is the best answer for one switch.
/// It uses only arithmetic that IEEE 754 fixes, so every machine finds the same codes.
/// </summary>
/// <param name="Codes">Each switch's code. Null stands for the fixed width.</param>
/// <param name="FixedBits">The longest label with fixed widths.</param>
/// <param name="Bits">The longest label with these codes.</param>
internal sealed record PathEncoding(IReadOnlyList<UnicastCodeEntry>?[] Codes, int FixedBits, int Bits)
{
    private const long StepBudget = 120_000_000;
    private const int MostRounds = 240;
    private const int Batches = 8;

    public static PathEncoding Optimize(SwitchGraph graph)
    {
        int size = graph.Switches.Count;
        int[] widths = [.. graph.Ports.Select(ports => BitOperations.Log2((uint)ports.Length - 1) + 1)];
        // Ports are numbered from 0 without gaps, so every value of their width but 0 is some turn.
        int[][] turns =
        [
            .. widths.Select(
                (width, node) => Enumerable.Range(1, graph.Ports[node].Length < 2 ? 0 : (1 << width) - 1).ToArray()
            ),
        ];
        int[][] lengths = [.. widths.Select(width => Enumerable.Repeat(width, 1 << width).ToArray())];

        var turnGraph = new TurnGraph(graph);
        int fixedFirst = turnGraph.Longest(lengths, firstOnly: true),
            fixedBits = turnGraph.Longest(lengths, firstOnly: false);
        var best = new PathEncoding(new IReadOnlyList<UnicastCodeEntry>?[size], fixedBits, fixedBits);
        int rounds = (int)Math.Clamp(StepBudget / TurnGraph.Work(graph), 2, MostRounds);
        int batches = Math.Min(Math.Min(Batches, size), rounds / 2);
        for (int round = 0; round < rounds; round++)
        {
            // The cap keeps growth^bits within a double.
            double growth = 1 + Math.Min(0.2 + (3.0 * round * round / rounds / rounds), 300.0 / (fixedBits + 1));
            double[][] weights = turnGraph.Weights([
                .. lengths.Select(table => table.Select(length => Power(growth, length)).ToArray()),
            ]);
            if (!weights.All(table => table.All(double.IsFinite)))
                break;

            // Switches that all changed at once would each undo what the others counted on.
            for (int node = round % batches; node < size; node += batches)
            {
                if (turns[node].Length > 0)
                    HuffmanCode.ChooseLengths(turns[node], weights[node], growth, lengths[node]);
            }

            int bits = turnGraph.Longest(lengths, firstOnly: false);
            if (
                bits < fixedBits
                && bits <= best.Bits
                && (bits <= fixedFirst || turnGraph.Longest(lengths, firstOnly: true) <= fixedFirst)
            )
            {
                best = new PathEncoding(
                    [
                        .. turns.Select(
                            (values, node) => values.Length == 0 ? null : HuffmanCode.Words(values, lengths[node])
                        ),
                    ],
                    fixedBits,
                    bits
                );
            }
        }

        return best;
    }

    private static double Power(double growth, int exponent) =>
        exponent == 0 ? 1 : growth * Power(growth, exponent - 1);
}
