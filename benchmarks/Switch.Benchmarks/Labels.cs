using Switch.Dataplane.Configuration;

namespace Switch.Benchmarks;

/// <summary>
/// Every scheme gets many different labels, so that neither the branch predictor nor the cache can learn one.
/// </summary>
internal static class Labels
{
    public const int Count = 1024;

    public static byte[][] Random(int length)
    {
        var random = new Random(length);
        byte[][] labels = new byte[Count][];
        for (int i = 0; i < Count; i++)
        {
            labels[i] = new byte[length];
            random.NextBytes(labels[i]);
        }

        return labels;
    }

    public static SwitchConfig Switch(int ports) =>
        new()
        {
            Name = "bench",
            Epsilon = 4,
            Ports = [.. Enumerable.Range(0, ports).Select(id => new PortConfig(id, $"p{id}"))],
            Banks = [new BankConfig(0) { Seed = "bench" }],
        };

    /// <summary>No rival is timed until it has been shown to give right answers.</summary>
    public static void Require(bool correct, string what)
    {
        if (!correct)
            throw new InvalidOperationException($"{what} gives a wrong answer.");
    }
}
