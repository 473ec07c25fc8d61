namespace Switch.Ports.Linux;

/// <summary>
/// Each socket waits for an RCU grace period as it opens and closes. Threads let those waits overlap, whatever the
/// number of CPUs.
/// </summary>
internal static class SideBySide
{
    private const int MostThreads = 128;

    /// <summary>The work must not throw.</summary>
    public static void Run<T>(IReadOnlyList<T> items, Action<T> work)
    {
        int next = -1;
        List<Thread> helpers = [];
        try
        {
            while (helpers.Count < Math.Min(items.Count, MostThreads) - 1)
            {
                var helper = new Thread(Work);
                helper.Start();
                helpers.Add(helper);
            }
        }
        catch (OutOfMemoryException)
        {
            // The system allows no more threads. Those that there are do it all.
        }

        Work();
        helpers.ForEach(helper => helper.Join());

        void Work()
        {
            while (true)
            {
                int index = Interlocked.Increment(ref next);
                if (index >= items.Count)
                    return;
                work(items[index]);
            }
        }
    }
}
