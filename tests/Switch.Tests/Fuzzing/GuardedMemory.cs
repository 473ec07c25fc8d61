using System.ComponentModel;
using System.Runtime.InteropServices;
using Switch.Dataplane.Frames;

namespace Switch.Tests.Fuzzing;

/// <summary>
/// Memory between two pages that cannot be touched, so that an unchecked read past either end kills the process.
/// </summary>
internal sealed partial class GuardedMemory : IDisposable
{
    private const int Usable = 128 << 10;
    private const int ReadWrite = 3;
    private const int PrivateAnonymous = 0x22;

    private static readonly int Page = Environment.SystemPageSize;
    private readonly nint _mapping = Map(0, Usable + (2 * Page), 0, PrivateAnonymous, -1, 0);

    public GuardedMemory()
    {
        if (_mapping == -1 || Protect(_mapping + Page, Usable, ReadWrite) != 0)
            throw new Win32Exception();
    }

    /// <summary>A copy that ends at the second guard, or starts at the first. It lasts until the next call.</summary>
    public Frame Place(ReadOnlySpan<byte> bytes, bool atStart = false)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan(bytes.Length, Usable);
        var frame = new Frame(_mapping + Page + (atStart ? 0 : Usable - bytes.Length), bytes.Length);
        bytes.CopyTo(frame.Bytes);
        return frame;
    }

    public void Dispose() => Assert.Equal(0, Unmap(_mapping, Usable + (2 * Page)));

    [LibraryImport("libc", EntryPoint = "mmap", SetLastError = true)]
    private static partial nint Map(nint address, nint length, int protection, int flags, int descriptor, nint offset);

    [LibraryImport("libc", EntryPoint = "mprotect", SetLastError = true)]
    private static partial int Protect(nint address, nint length, int protection);

    [LibraryImport("libc", EntryPoint = "munmap")]
    private static partial int Unmap(nint address, nint length);
}
