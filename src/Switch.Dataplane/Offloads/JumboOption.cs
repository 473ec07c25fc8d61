using Switch.Wire;

namespace Switch.Dataplane.Offloads;

/// <summary>
/// The Hop-by-Hop header in which Linux states the length of a merged IPv6 packet beyond 64 kB (RFC 2675).
/// It belongs to the merged packet alone, and no segment has it.
/// </summary>
internal static class JumboOption
{
    private const int Length = 8;
    private const byte OptionType = 0xC2;

    /// <summary>The bytes that it takes up in this packet: 8, or 0.</summary>
    public static int LengthIn(ReadOnlySpan<byte> frame, IpPacket packet)
    {
        if (!packet.IsV6 || frame[packet.Network + IpPacket.V6NextHeaderOffset] != FrameParser.HopByHop)
            return 0;
        ReadOnlySpan<byte> extensions = frame[(packet.Network + IpPacket.V6HeaderLength)..packet.Transport];
        return extensions is [_, 0, OptionType, 4, ..] ? Length : 0;
    }

    /// <summary>Copies the headers of a frame that has the option, and leaves it out.</summary>
    public static void CopyWithout(ReadOnlySpan<byte> headers, IpPacket packet, Span<byte> target)
    {
        int option = packet.Network + IpPacket.V6HeaderLength;
        headers[..option].CopyTo(target);
        headers[(option + Length)..].CopyTo(target[option..]);
        target[packet.Network + IpPacket.V6NextHeaderOffset] = headers[option];
    }
}
