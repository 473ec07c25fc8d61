using System.Numerics;
using Switch.Wire;

namespace Switch.Ports.Xdp;

/// <summary>How the memory of each of a port's AF_XDP sockets is divided into buffers, which AF_XDP calls chunks.</summary>
/// <param name="LongestPart">The bytes of a frame that are sure to arrive in one chunk.</param>
/// <param name="ReceiveChunks">The chunks that each queue has for frames to arrive in.</param>
internal sealed record XdpLayout(bool IsZeroCopy, int ChunkSize, int LongestPart, int ReceiveChunks)
{
    /// <summary>The most chunks that a socket has on their way out.</summary>
    public const int SendChunks = 512;

    private const int CopyChunkSize = 2048;
    private const int KernelHeadroom = 256;

    // Up to 32 queues each get a whole ring. More than that share 64 MB, down to a ring that still holds four batches.
    private const int ChunksOfOnePort = 32 * OpenPort.RingFrames;
    private const int FewestChunks = 256;

    // The 82599 and igc round a buffer down to whole kilobytes, which would leave 1,024 bytes of a 2 kB chunk.
    private const int ZeroCopyChunkSize = 4096;
    private const int ZeroCopyLongestPart = (ZeroCopyChunkSize - KernelHeadroom) / 1024 * 1024;

    /// <summary>The most chunks that one frame may span. The kernel allows 17, and ice chains five buffers.</summary>
    public int MostParts => IsZeroCopy ? 5 : 17;

    /// <summary>The size of the rings that hold <see cref="ReceiveChunks"/>, which must be a power of two.</summary>
    public int ReceiveSlots => (int)BitOperations.RoundUpToPowerOf2((uint)ReceiveChunks);

    /// <summary>The kernel copies each frame out of the driver's buffer, so the driver has no say in the sizes.</summary>
    public static XdpLayout ForCopy(int mtu, int queues)
    {
        var layout = new XdpLayout(IsZeroCopy: false, CopyChunkSize, CopyChunkSize - KernelHeadroom, ReceiveChunks: 0);
        int wholeRing = OpenPort.RingFrames * layout.PartsOf(mtu);
        int share = Math.Max(FewestChunks, ChunksOfOnePort / queues);
        return layout with { ReceiveChunks = Math.Min(wholeRing, share) };
    }

    /// <summary>The card writes into the chunks. Its driver keeps one in every slot of the card's own ring, or else stalls.</summary>
    public static XdpLayout ForZeroCopy(int cardRingSlots) =>
        new(IsZeroCopy: true, ZeroCopyChunkSize, ZeroCopyLongestPart, cardRingSlots + OpenPort.RingFrames);

    /// <summary>The chunks that a full-size frame with two VLAN tags arrives in.</summary>
    public int PartsOf(int mtu) => (mtu + Ethernet.LongestHeader + LongestPart - 1) / LongestPart;
}
