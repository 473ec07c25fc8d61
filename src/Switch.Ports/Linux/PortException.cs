namespace Switch.Ports.Linux;

/// <summary>The system refused something. The message is one line, with the remedy where there is one.</summary>
internal sealed class PortException(string message, int errno = 0) : IOException(message)
{
    public int Errno => errno;
}
