using Switch.Dataplane.Decision;
using Switch.Dataplane.Forwarding;
using Switch.Dataplane.Input;
using Switch.Host.Files;
using Switch.Wire.Captures;

namespace Switch.Host.Commands.Replay;

/// <summary>A capture that a user named, as the frames that arrive on one port. It notes what it cannot use.</summary>
internal sealed class CaptureInput(int port, string path) : IDisposable
{
    private const long NanosecondsPerMillisecond = 1_000_000;

    private readonly Stream _stream = InputFile.Open(path);
    private readonly SortedDictionary<int, long> _otherLinkTypes = [];
    private CaptureReader? _reader;
    private long _cut;
    private long _timesMoved;

    public int Port => port;

    /// <summary>The size of the file, or null for a pipe.</summary>
    public long? Length => _stream.CanSeek ? _stream.Length : null;

    /// <summary>How much of <see cref="Length"/> has been read.</summary>
    public long Position => _stream.CanSeek ? _stream.Position : 0;

    /// <summary>The current packet's time, in nanoseconds since 1970, within what a pcap file can state.</summary>
    public long Time { get; private set; }

    /// <summary>The current packet. It is a frame unless there is a <see cref="Refusal"/>.</summary>
    public ReadOnlyMemory<byte> Bytes { get; private set; }

    public DropReason Refusal { get; private set; }

    private string Name => path == "-" ? "standard input" : path;

    public bool MoveNext()
    {
        try
        {
            _reader ??= new CaptureReader(_stream);
            if (!_reader.MoveNext())
                return false;
        }
        catch (InvalidDataException error)
        {
            throw new InvalidInputException($"{Name}: {error.Message}");
        }

        Take(_reader.Current);
        return true;
    }

    /// <summary>
    /// Gives the current packet to a switch, whose clock never goes back, even where the capture's does.
    /// </summary>
    public void Deliver(MemorySwitch target)
    {
        long milliseconds = Time / NanosecondsPerMillisecond;
        target.Pipeline.Now = Math.Max(target.Pipeline.Now, milliseconds);
        if (Refusal == DropReason.None)
            target.Receive(port, Bytes.Span);
        else
            target.Refuse(port, Refusal);
    }

    public void WriteWarnings(TextWriter messages)
    {
        foreach ((int linkType, long count) in _otherLinkTypes)
        {
            string type = LinkTypes.Describe(linkType);
            Warn(count, $"of {type} dropped as not_ethernet; capture on one Ethernet interface");
        }

        Warn(_cut, "cut short by the snap length, and dropped as truncated; capture with '-s 0'");
        Warn(_timesMoved, "dated outside 1970 to 2106, and given the nearest time that pcap can hold");
        if (_reader is { EndedEarly: true })
        {
            string kept = Packets(_reader.Count);
            messages.WriteLine($"{Name}: warning: the file ends in the middle of a record; kept the {kept} before it");
        }

        void Warn(long count, string what)
        {
            if (count > 0)
                messages.WriteLine($"{Name}: warning: {Packets(count)} {what}");
        }
    }

    public void Dispose()
    {
        _reader?.Dispose();
        _stream.Dispose();
    }

    private static string Packets(long count) => count == 1 ? "1 packet" : $"{count} packets";

    private void Take(in CaptureRecord record)
    {
        Time = (long)Int128.Clamp(record.Time, 0, PcapWriter.LatestTime);
        if (Time != record.Time)
            _timesMoved++;

        Bytes = record.Bytes;
        Refusal = DropReason.None;
        if (record.LinkType != LinkTypes.Ethernet)
        {
            Refusal = DropReason.NotEthernet;
            _otherLinkTypes[record.LinkType] = _otherLinkTypes.GetValueOrDefault(record.LinkType) + 1;
        }
        else if (record.IsCut)
        {
            Refusal = DropReason.Truncated;
            _cut++;
        }
    }
}
