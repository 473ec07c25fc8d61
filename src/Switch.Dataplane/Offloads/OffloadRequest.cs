namespace Switch.Dataplane.Offloads;

/// <summary>
/// Work that a sender left for its network card: a checksum to finish, and perhaps segments to cut.
/// On a veth there is no card, so the switch does it. Packed in four bytes, to keep a frame at 16.
/// </summary>
internal readonly struct OffloadRequest
{
    public const int TcpChecksumOffset = 16;
    public const int UdpChecksumOffset = 6;
    public const int SctpChecksumOffset = 8;
    public const int GreChecksumOffset = 4;

    private const int HighestStart = 0x7FF;
    private const int HighestOffset = 62;
    private readonly uint _bits;

    /// <summary>Positions that do not fit become a start of 1, which no frame can satisfy.</summary>
    public OffloadRequest(int checksumStart, int checksumOffset, ushort segmentSize)
    {
        bool fits = checksumStart is > 0 and <= HighestStart && checksumOffset is >= 0 and <= HighestOffset && checksumOffset % 2 == 0;
        _bits = ((uint)segmentSize << 16) | (fits ? (uint)((checksumOffset << 10) | checksumStart) : 1);
    }

    private OffloadRequest(uint bits) => _bits = bits;

    public bool IsPending => _bits != 0;

    /// <summary>Where the transport header starts. The checksum covers all from there on.</summary>
    public int ChecksumStart => (int)(_bits & HighestStart);

    /// <summary>Where in that header the checksum goes. It holds the pseudo-header's sum meanwhile.</summary>
    public int ChecksumOffset => (int)((_bits >> 10) & HighestOffset);

    /// <summary>The payload bytes of each segment, or 0 if the frame stays whole.</summary>
    public int SegmentSize => (int)(_bits >> 16);

    /// <summary>
    /// The frame was merged on its way in, and nobody has said where its headers are.
    /// Its checksum field means nothing. <see cref="OffloadInference.Locate"/> makes a whole request of this.
    /// </summary>
    public bool IsUnlocated => IsPending && ChecksumStart == 0;

    /// <param name="segmentSize">0 if that is not known either, and then the frame cannot be cut.</param>
    public static OffloadRequest Unlocated(int checksumOffset, ushort segmentSize) =>
        new(((uint)segmentSize << 16) | (uint)(checksumOffset << 10));
}
