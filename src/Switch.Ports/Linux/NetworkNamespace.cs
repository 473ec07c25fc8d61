namespace Switch.Ports.Linux;

/// <summary>
/// A new, nameless network namespace. It and its interfaces vanish with the last socket or process in it,
/// so there is nothing to clean up after a crash.
/// </summary>
internal sealed class NetworkNamespace : IDisposable
{
    private const int NewNetwork = 0x40000000;

    private readonly Descriptor _handle = OnOwnThread(() =>
    {
        Errno.Check(Libc.Unshare(NewNetwork), "make a network namespace", "CAP_SYS_ADMIN");
        return new Descriptor(
            Errno.Check(Libc.Open("/proc/thread-self/ns/net", Libc.CloseOnExec), "open the network namespace")
        );
    });

    /// <summary>What <c>ip link ... netns</c> accepts for this namespace.</summary>
    public string Path => $"/proc/{Environment.ProcessId}/fd/{_handle.Value}";

    /// <summary>
    /// Sockets that <paramref name="work"/> opens, and processes that it starts, stay in the namespace.
    /// </summary>
    public T Enter<T>(Func<T> work) =>
        OnOwnThread(() =>
        {
            Errno.Check(Libc.SetNamespace(_handle.Value, NewNetwork), "enter the network namespace");
            return work();
        });

    public void Dispose() => _handle.Dispose();

    // A namespace belongs to a thread, so a pooled thread must never enter one.
    private static T OnOwnThread<T>(Func<T> work)
    {
        var result = new TaskCompletionSource<T>(TaskCreationOptions.RunContinuationsAsynchronously);
        var thread = new Thread(() =>
        {
            try
            {
                result.SetResult(work());
            }
            catch (Exception error)
            {
                result.SetException(error);
            }
        });
        thread.Start();
        thread.Join();
        return result.Task.GetAwaiter().GetResult();
    }
}
