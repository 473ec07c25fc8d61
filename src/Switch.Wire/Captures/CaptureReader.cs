using System.Buffers;
using System.IO.Compression;
using System.IO.Pipelines;

namespace Switch.Wire.Captures;

/// <summary>
/// Reads pcap or pcapng, plain or in gzip, from a stream that need not seek. It holds one block at a time.
/// A damaged file throws <see cref="InvalidDataException"/>, with the place and the cause.
/// </summary>
internal sealed class CaptureReader : IDisposable
{
    public const int MaxBlockLength = 16 << 20;

    private const int MagicLength = 4;
    private const int BufferLength = 64 << 10;

    private readonly PeekedStream _file;
    private readonly PipeReader _pipe;
    private ICaptureFormat? _format;
    private ReadOnlySequence<byte> _unread;
    private byte[] _joined = [];
    private bool _holdsBuffer;
    private long _offset;

    /// <summary>Starts on a stream, which the caller still owns. It waits for the first bytes.</summary>
    public CaptureReader(Stream stream)
    {
        byte[] magic = new byte[MagicLength];
        int read = stream.ReadAtLeast(magic, magic.Length, throwOnEndOfStream: false);
        _file = new PeekedStream(magic.AsMemory(0, read), stream);
        bool isGzip = magic is [0x1F, 0x8B, ..];
        Stream plain = isGzip ? new GZipStream(_file, CompressionMode.Decompress) : _file;
        _pipe = PipeReader.Create(plain, new StreamPipeReaderOptions(bufferSize: BufferLength));
    }

    /// <summary>The packet that <see cref="MoveNext"/> last found.</summary>
    public CaptureRecord Current { get; private set; }

    /// <summary>The number of packets so far.</summary>
    public long Count { get; private set; }

    /// <summary>
    /// Set if the file ended inside a block, as it does when its writer is killed. The packets before it are good.
    /// </summary>
    public bool EndedEarly { get; private set; }

    /// <summary>Finds the next packet. False at the end.</summary>
    public bool MoveNext()
    {
        try
        {
            _format ??= Recognise(PeekMagic());
            while (Fill(ICaptureFormat.PrefixLength))
            {
                long length = _format.Measure(Peek(ICaptureFormat.PrefixLength).Span);
                if (length > MaxBlockLength)
                {
                    throw new InvalidDataException(
                        $"a record of {length} bytes is beyond the limit of {MaxBlockLength >> 20} MiB; "
                            + "the file is probably damaged"
                    );
                }
                if (!Fill((int)length))
                    break;

                bool isPacket = _format.Decode(Peek((int)length), out CaptureRecord record);
                _unread = _unread.Slice(length);
                _offset += length;
                if (!isPacket)
                    continue;
                Current = record;
                Count++;
                return true;
            }
        }
        catch (InvalidDataException error) when (_offset > 0)
        {
            throw new InvalidDataException($"byte {_offset}, after packet {Count}: {error.Message}");
        }

        EndedEarly |= !_unread.IsEmpty;
        if (_offset == 0)
            throw new InvalidDataException("the file ends inside its header");
        return false;
    }

    public void Dispose() => _pipe.Complete();

    private static ICaptureFormat Recognise(ReadOnlySpan<byte> magic)
    {
        if (magic.Length == MagicLength)
        {
            if (PcapFormat.Recognise(magic) is { } pcap)
                return pcap;
            if (PcapngFormat.Recognise(magic) is { } pcapng)
                return pcapng;
        }

        throw new InvalidDataException(WhyNotACapture(magic));
    }

    private static string WhyNotACapture(ReadOnlySpan<byte> magic)
    {
        if (magic.IsEmpty)
            return "the file is empty";

        string? archiver = magic switch
        {
            [0x28, 0xB5, 0x2F, 0xFD] => "zstd",
            [0x04, 0x22, 0x4D, 0x18] => "lz4",
            [0xFD, 0x37, 0x7A, 0x58] => "xz",
            [0x42, 0x5A, 0x68, _] => "bzip2",
            [0x50, 0x4B, 0x03, 0x04] => "zip",
            _ => null,
        };
        return archiver is null
            ? "this is not a pcap or pcapng file"
            : $"the file is compressed with {archiver}; unpack it first, or use gzip";
    }

    /// <summary>The bytes that tell the format, or all that there are if the file is shorter.</summary>
    private ReadOnlySpan<byte> PeekMagic()
    {
        if (Fill(MagicLength))
            return Peek(MagicLength).Span;
        return _unread.ToArray();
    }

    /// <summary>Waits until <paramref name="length"/> bytes are unread. False if the file ends first.</summary>
    private bool Fill(int length)
    {
        if (_unread.Length >= length)
            return true;
        if (_holdsBuffer)
            _pipe.AdvanceTo(_unread.Start, _unread.End);
        _holdsBuffer = false;
        try
        {
            ValueTask<ReadResult> read = _pipe.ReadAtLeastAsync(length);
            ReadResult result = read.IsCompletedSuccessfully ? read.Result : read.AsTask().GetAwaiter().GetResult();
            _unread = result.Buffer;
            _holdsBuffer = true;
        }
        catch (InvalidDataException)
        {
            // GZipStream throws alike for data that is wrong and, given UseStrictValidation, for data that stops short.
            if (!_file.HasEnded)
                throw new InvalidDataException("the gzip data is damaged");
            _unread = default;
            EndedEarly = true;
        }

        return _unread.Length >= length;
    }

    /// <summary>The next bytes in one piece, copied only where they straddle the pipe's buffers.</summary>
    private ReadOnlyMemory<byte> Peek(int length)
    {
        if (_unread.First.Length >= length)
            return _unread.First[..length];
        if (_joined.Length < length)
            _joined = new byte[Math.Max(length, 2 * _joined.Length)];
        _unread.Slice(0, length).CopyTo(_joined);
        return _joined.AsMemory(0, length);
    }
}
