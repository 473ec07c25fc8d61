namespace Switch.Control.Paper;

/// <summary>
/// One column of the paper's tables: a two-tier Clos, and the bytes of route that each scheme needs there.
/// </summary>
internal sealed record PublishedSizes(
    int Spines,
    int Leaves,
    int Ports,
    int UnicastCoxcast,
    int UnicastRdna,
    int Unicast,
    int MulticastCoxcast,
    int MulticastRdna,
    int V1,
    int V2
)
{
    /// <summary>From J. Lacan and E. Lochin, "XOR-based Source Routing", with ε = 4.</summary>
    public static IReadOnlyList<PublishedSizes> All { get; } =
    [
        new(2, 4, 16, 5, 2, 2, 10, 9, 9, 9),
        new(2, 4, 24, 8, 2, 2, 14, 14, 13, 13),
        new(2, 4, 32, 11, 2, 2, 18, 18, 17, 17),
        new(6, 12, 16, 5, 3, 2, 36, 26, 26, 20),
        new(6, 12, 24, 8, 3, 3, 48, 39, 38, 32),
        new(6, 12, 32, 11, 3, 3, 60, 52, 50, 44),
        new(6, 12, 48, 17, 4, 3, 84, 75, 74, 68),
        new(6, 12, 96, 35, 4, 3, 156, 154, 146, 140),
        new(6, 16, 16, 5, 3, 2, 47, 34, 35, 26),
        new(6, 16, 24, 8, 3, 3, 63, 51, 51, 42),
        new(6, 16, 32, 11, 3, 3, 79, 68, 67, 58),
        new(6, 16, 48, 17, 4, 3, 111, 100, 99, 90),
        new(6, 16, 96, 35, 4, 3, 207, 200, 195, 186),
        new(8, 16, 16, 5, 3, 2, 51, 34, 35, 22),
        new(8, 16, 24, 8, 3, 3, 67, 51, 51, 38),
        new(8, 16, 32, 11, 3, 3, 83, 68, 67, 54),
        new(8, 16, 48, 17, 4, 3, 115, 100, 99, 86),
        new(8, 16, 96, 35, 4, 3, 211, 200, 195, 182),
    ];
}
