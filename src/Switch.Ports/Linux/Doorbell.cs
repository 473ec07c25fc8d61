namespace Switch.Ports.Linux;

/// <summary>An eventfd, by which one thread ends another's <c>poll</c>.</summary>
internal sealed class Doorbell : IDisposable
{
    private readonly Descriptor _event = new(
        Errno.Check(Libc.EventCreate(0, Libc.CloseOnExec | Libc.NonBlocking), "create an eventfd")
    );

    public int Descriptor => _event.Value;

    public void Ring() => Libc.EventWrite(Descriptor, 1);

    public void Clear() => Libc.EventRead(Descriptor, out _);

    public void Dispose() => _event.Dispose();
}
