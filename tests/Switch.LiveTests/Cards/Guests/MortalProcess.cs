namespace Switch.LiveTests.Cards.Guests;

/// <summary>A process that ends by itself when the tests are killed, and in any case after a time.</summary>
internal sealed class MortalProcess : IDisposable
{
    private const int LifetimeSeconds = 900;

    private readonly ManualResetEventSlim _ended = new();
    private readonly ChildProcess _process;

    /// <summary>Starts it in the network namespace of the calling thread.</summary>
    public MortalProcess(IEnumerable<string> command)
    {
        string[] mortal = ["setpriv", "--pdeathsig", "TERM", "timeout", "--kill-after=3", $"{LifetimeSeconds}"];
        var started = new TaskCompletionSource<ChildProcess>();

        // The kernel sends the signal when the thread that forked ends, not its process. So that thread stays.
        var parent = new Thread(() =>
        {
            try
            {
                started.SetResult(new ChildProcess([.. mortal, .. command]));
                _ended.Wait();
            }
            catch (IOException error)
            {
                started.SetException(error);
            }
        });
        parent.IsBackground = true;
        parent.Start();
        _process = started.Task.GetAwaiter().GetResult();
    }

    public string Output => _process.Output;

    public void Dispose()
    {
        _process.Dispose();
        _ended.Set();
    }
}
