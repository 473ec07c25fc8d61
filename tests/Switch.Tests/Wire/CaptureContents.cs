using Switch.Wire.Captures;

namespace Switch.Tests.Wire;

internal sealed record CapturedPacket(long Time, string Hex, int LinkType = 1, bool IsCut = false)
{
    public CapturedPacket(long time, byte[] bytes, int linkType = 1, bool isCut = false)
        : this(time, Convert.ToHexStringLower(bytes), linkType, isCut) { }
}

/// <summary>All that the product's reader makes of a capture.</summary>
internal sealed record CaptureContents(List<CapturedPacket> Packets, bool EndedEarly)
{
    /// <param name="chunk">The most that one read gives, as from a pipe.</param>
    public static CaptureContents Of(byte[] file, int chunk = int.MaxValue)
    {
        using var stream = new Trickle(file, chunk);
        using var reader = new CaptureReader(stream);
        List<CapturedPacket> packets = [];
        while (reader.MoveNext())
        {
            packets.Add(
                new CapturedPacket(
                    long.CreateSaturating(reader.Current.Time),
                    reader.Current.Bytes.ToArray(),
                    reader.Current.LinkType,
                    reader.Current.IsCut
                )
            );
        }
        return new CaptureContents(packets, reader.EndedEarly);
    }

    private sealed class Trickle(byte[] content, int chunk) : MemoryStream(content)
    {
        public override bool CanSeek => false;

        public override int Read(byte[] buffer, int offset, int count) =>
            base.Read(buffer, offset, Math.Min(count, chunk));
    }
}
