using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Switch.Dataplane.Offloads;
using Switch.Wire;

namespace Switch.Dataplane.Forwarding;

/// <summary>
/// A frame on loan from a port or an arena, in memory that does not move. It is a pointer, not a span,
/// because batches of frames wait in arrays, and most of them lie in rings that the kernel maps.
/// </summary>
internal readonly struct Frame(nint address, int length, OffloadRequest offload = default)
{
    /// <summary>The longest frame on a link: the highest MTU, an Ethernet header and two VLAN tags.</summary>
    public const int MaxLength = ushort.MaxValue + Ethernet.LongestHeader;

    /// <summary>The longest frame that Linux merges, with BIG TCP. Such a frame arrives, but only its segments leave.</summary>
    public const int MaxMergedLength = (512 << 10) + Ethernet.LongestHeader;

    public nint Address { get; } = address;

    public int Length { get; } = length;

    /// <summary>What the sender left for its network card to do.</summary>
    public OffloadRequest Offload { get; } = offload;

    public unsafe Span<byte> Bytes
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => MemoryMarshal.CreateSpan(ref *(byte*)Address, Length);
    }

    /// <summary>The bytes from <paramref name="start"/> up to <paramref name="end"/>, as a frame of their own.</summary>
    public Frame Slice(int start, int end) => new(Address + start, Bytes[start..end].Length);
}
