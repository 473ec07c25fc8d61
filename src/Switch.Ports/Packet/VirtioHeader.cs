using System.Runtime.InteropServices;
using Switch.Dataplane.Offloads;

namespace Switch.Ports.Packet;

/// <summary><c>struct virtio_net_hdr</c>, in which a packet socket tells of a frame's offload request, or is told.</summary>
[StructLayout(LayoutKind.Sequential)]
internal readonly record struct VirtioHeader(byte Flags, byte SegmentType, ushort HeaderLength, ushort SegmentSize, ushort ChecksumStart, ushort ChecksumOffset)
{
    public const int Length = 10;

    /// <summary>The socket option that puts one before every frame.</summary>
    public const int Option = 15;

    private const byte NeedsChecksum = 1;
    private const byte TcpV4 = 1;
    private const byte TcpV6 = 4;
    private const byte Udp = 5;

    public static VirtioHeader For(TcpRun run, OffloadRequest request) => new(
        NeedsChecksum, run.Ip.IsV6 ? TcpV6 : TcpV4, (ushort)run.HeaderLength, (ushort)request.SegmentSize, (ushort)request.ChecksumStart, (ushort)request.ChecksumOffset);

    /// <param name="inserted">The bytes put into the frame's Ethernet header since the kernel wrote this.</param>
    public OffloadRequest ToRequest(int inserted)
    {
        if ((Flags & NeedsChecksum) != 0)
            return new OffloadRequest(ChecksumStart + inserted, ChecksumOffset, SegmentSize);
        if (SegmentSize == 0)
            return default;

        // A card or a hypervisor has merged the frame, and checked its checksums on the way.
        int checksumOffset = SegmentType == Udp ? OffloadRequest.UdpChecksumOffset : OffloadRequest.TcpChecksumOffset;
        return OffloadRequest.Unlocated(checksumOffset, SegmentSize);
    }
}
