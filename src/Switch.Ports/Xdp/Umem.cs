using System.Runtime.CompilerServices;
using Switch.Ports.Linux;

namespace Switch.Ports.Xdp;

/// <summary>
/// The buffers that one worker's AF_XDP sockets share, so that a frame passes from port to port with no copy.
/// A chunk is free when nobody holds it: not a fill ring, a batch on loan, or a transmit ring for any of its copies.
/// Ports that are opened together share one. A closed port's chunks stay lost, until the last port frees it all.
/// </summary>
internal sealed class Umem : IDisposable
{
    public const int ChunkSize = 1 << ChunkBits;

    /// <summary>The longest frame that arrives in one chunk, after the kernel's headroom.</summary>
    public const int LongestInChunk = ChunkSize - 256;

    private const int ChunkBits = 11;

    private readonly Mapping _memory;
    private readonly ushort[] _holders;
    private readonly int[] _free;
    private int _users = 1;

    public Umem(int chunks)
    {
        _memory = Mapping.Allocate((nint)chunks * ChunkSize);
        (Start, Length) = (_memory.Address, _memory.Length);
        _holders = new ushort[chunks];
        _free = [.. Enumerable.Range(0, chunks).Reverse()];
        FreeCount = chunks;
    }

    public nint Start { get; }

    public nint Length { get; }

    public int FreeCount { get; private set; }

    /// <summary>Held while sockets are opened, which several threads do at once.</summary>
    public Lock Opening { get; } = new();

    /// <summary>The bound sockets that have registered it, for others to share.</summary>
    public List<XdpSocket> Registrations { get; } = [];

    /// <summary>Adds a user, which must dispose it in turn.</summary>
    public Umem Share()
    {
        Interlocked.Increment(ref _users);
        return this;
    }

    public bool Contains(nint address) => (nuint)(address - Start) < (nuint)Length;

    /// <summary>The offset of a free chunk, with the caller as its one holder.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public long Take()
    {
        int chunk = _free[--FreeCount];
        _holders[chunk] = 1;
        return (long)chunk << ChunkBits;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Hold(long offset) => _holders[offset >> ChunkBits]++;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void LetGo(long offset)
    {
        if (--_holders[offset >> ChunkBits] == 0)
            _free[FreeCount++] = (int)(offset >> ChunkBits);
    }

    public void Dispose()
    {
        if (Interlocked.Decrement(ref _users) == 0)
            _memory.Dispose();
    }
}
