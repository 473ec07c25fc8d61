using System.Diagnostics;
using System.Runtime.CompilerServices;

namespace Switch.LiveTests.Cards.Guests;

/// <summary>
/// <see cref="Wait"/> for guests. They are slow, and each question costs them time that the switch needs,
/// so this is more patient and asks less often.
/// </summary>
internal static class Poll
{
    public static readonly TimeSpan Patience = TimeSpan.FromSeconds(25);

    private static readonly TimeSpan Interval = TimeSpan.FromMilliseconds(80);

    public static void Until(Func<bool> condition, [CallerArgumentExpression(nameof(condition))] string what = "") =>
        Assert.True(BecomesTrue(condition), $"never true: {what}");

    /// <summary>Waits until a value that only grows has settled at what is expected.</summary>
    public static void UntilEqual(long expected, Func<long> actual)
    {
        long last = 0;
        BecomesTrue(() => (last = actual()) >= expected);
        Assert.Equal(expected, last);
    }

    public static bool BecomesTrue(Func<bool> condition)
    {
        long start = Stopwatch.GetTimestamp();
        while (!condition())
        {
            if (Stopwatch.GetElapsedTime(start) > Patience)
                return false;
            Thread.Sleep(Interval);
        }

        return true;
    }
}
