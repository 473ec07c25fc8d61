using System.Buffers;
using System.Buffers.Binary;

namespace Switch.Wire.Captures;

/// <summary>Writes Ethernet frames as a little-endian pcap file, with times in nanoseconds.</summary>
internal static class PcapWriter
{
    /// <summary>The last time that the format's 32 bits of seconds can state, in the year 2106.</summary>
    public const long LatestTime = ((uint.MaxValue + 1L) * CaptureRecord.NanosecondsPerSecond) - 1;

    // The most that libpcap and Wireshark accept for Ethernet.
    private const int SnapLength = 262144;
    private const int MinorVersion = 4;

    public static void WriteHeader(IBufferWriter<byte> output)
    {
        Span<byte> header = stackalloc byte[PcapFormat.FileHeaderLength];
        BinaryPrimitives.WriteUInt32LittleEndian(header, PcapFormat.NanosecondMagic);
        BinaryPrimitives.WriteUInt16LittleEndian(header[4..], PcapFormat.MajorVersion);
        BinaryPrimitives.WriteUInt16LittleEndian(header[6..], MinorVersion);
        BinaryPrimitives.WriteUInt32LittleEndian(header[16..], SnapLength);
        BinaryPrimitives.WriteUInt32LittleEndian(header[20..], LinkTypes.Ethernet);
        output.Write(header);
    }

    /// <param name="time">Nanoseconds since 1970, up to <see cref="LatestTime"/>.</param>
    public static void WriteFrame(IBufferWriter<byte> output, long time, ReadOnlySpan<byte> frame)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan((ulong)time, (ulong)LatestTime, nameof(time));
        ArgumentOutOfRangeException.ThrowIfGreaterThan(frame.Length, SnapLength, nameof(frame));
        (long seconds, long fraction) = Math.DivRem(time, CaptureRecord.NanosecondsPerSecond);
        int length = PcapFormat.RecordHeaderLength + frame.Length;
        Span<byte> record = output.GetSpan(length);
        BinaryPrimitives.WriteUInt32LittleEndian(record, (uint)seconds);
        BinaryPrimitives.WriteUInt32LittleEndian(record[4..], (uint)fraction);
        BinaryPrimitives.WriteInt32LittleEndian(record[8..], frame.Length);
        BinaryPrimitives.WriteInt32LittleEndian(record[12..], frame.Length);
        frame.CopyTo(record[PcapFormat.RecordHeaderLength..]);
        output.Advance(length);
    }
}
