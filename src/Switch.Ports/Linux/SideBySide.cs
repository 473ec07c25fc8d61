namespace Switch.Ports.Linux;

/// <summary>Each socket waits for an RCU grace period as it opens and closes. Threads let those waits overlap, whatever the number of CPUs.</summary>
internal static class SideBySide
{
    private const int MostThreads = 128;

    /// <summary>The work must not throw.</summary>
    public static void Run<T>(IReadOnlyList<T> items, Action<T> work)
    {
        int next = -1;
        Thread[] threads = [.. Enumerable.Range(0, Math.Min(items.Count, MostThreads)).Select(_ => new Thread(() =>
        {
            for (int i; (i = Interlocked.Increment(ref next)) < items.Count;)
                work(items[i]);
        }))];
        Array.ForEach(threads, thread => thread.Start());
        Array.ForEach(threads, thread => thread.Join());
    }
}
