using System.Buffers.Text;
using Microsoft.Win32.SafeHandles;

namespace Switch.Ports.Linux;

/// <summary>
/// Tells whether any task of this machine is waiting for a CPU. It allocates nothing, and any thread may ask.
/// </summary>
internal sealed class RunQueue : IDisposable
{
    private const string Path = "/proc/loadavg";

    // The file counts the whole machine's tasks, so this is not Environment.ProcessorCount, which follows affinity.
    private readonly long _cpus = Libc.SystemSetting(Abi._SC_NPROCESSORS_ONLN);
    private readonly SafeFileHandle? _file = File.Exists(Path) ? File.OpenHandle(Path) : null;

    /// <summary>False on a system that does not say.</summary>
    public bool IsFull()
    {
        Span<byte> text = stackalloc byte[128];
        int length = _file is null ? 0 : RandomAccess.Read(_file, text, fileOffset: 0);
        return RunnableTasks(text[..length]) > _cpus;
    }

    /// <summary>Reads the 3 in "0.52 0.58 0.59 3/467 12345". The task that asks is among them.</summary>
    public static int RunnableTasks(ReadOnlySpan<byte> text)
    {
        int slash = text.IndexOf((byte)'/');
        ReadOnlySpan<byte> before = text[..Math.Max(0, slash)];
        ReadOnlySpan<byte> number = before[(before.LastIndexOf((byte)' ') + 1)..];
        return Utf8Parser.TryParse(number, out int tasks, out _) ? tasks : 0;
    }

    public void Dispose() => _file?.Dispose();
}
