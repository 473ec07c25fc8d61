using System.Runtime.InteropServices;

namespace Switch.Host.Shell;

/// <summary>Turns the signals that end a process into a cancellation, so that a command can clean up.</summary>
internal sealed class Interruption : IDisposable
{
    private static readonly PosixSignal[] Endings = [PosixSignal.SIGINT, PosixSignal.SIGTERM, PosixSignal.SIGHUP];

    private readonly CancellationTokenSource _source = new();
    private readonly PosixSignalRegistration[] _signals;
    private readonly TextWriter _messages;
    private bool _awaitsPipe;

    public Interruption()
        : this(readsPipe: false, TextWriter.Null) { }

    /// <param name="readsPipe">
    /// Ctrl-C is how a live capture ends. It reaches the writer of the pipe too, which then sends its last frames, so
    /// the first one is let pass.
    /// </param>
    public Interruption(bool readsPipe, TextWriter messages)
    {
        _awaitsPipe = readsPipe;
        _messages = messages;
        _signals = [.. Endings.Select(signal => PosixSignalRegistration.Create(signal, Handle))];
    }

    public CancellationToken Token => _source.Token;

    public void Dispose()
    {
        foreach (PosixSignalRegistration signal in _signals)
            signal.Dispose();
        _source.Dispose();
    }

    private void Handle(PosixSignalContext context)
    {
        context.Cancel = true;
        bool isLetPass = context.Signal == PosixSignal.SIGINT && Interlocked.Exchange(ref _awaitsPipe, false);
        if (isLetPass)
            _messages.WriteLine("xsr: finishing when the input ends; press Ctrl-C again to give up");
        else
            _ = _source.CancelAsync();
    }
}
