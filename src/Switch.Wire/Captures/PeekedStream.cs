namespace Switch.Wire.Captures;

/// <summary>
/// A stream whose first bytes have been looked at, and are read again. A pipe cannot seek back to them.
/// </summary>
internal sealed class PeekedStream(ReadOnlyMemory<byte> peeked, Stream rest) : Stream
{
    private ReadOnlyMemory<byte> _peeked = peeked;

    /// <summary>Set once a read has found the end.</summary>
    public bool HasEnded { get; private set; }

    public override bool CanRead => true;

    public override bool CanSeek => false;

    public override bool CanWrite => false;

    public override long Length => throw new NotSupportedException();

    public override long Position
    {
        get => throw new NotSupportedException();
        set => throw new NotSupportedException();
    }

    public override int Read(byte[] buffer, int offset, int count) => Read(buffer.AsSpan(offset, count));

    public override int Read(Span<byte> buffer)
    {
        int count = Math.Min(_peeked.Length, buffer.Length);
        _peeked.Span[..count].CopyTo(buffer);
        _peeked = _peeked[count..];
        if (count == 0)
            count = rest.Read(buffer);
        HasEnded |= count == 0 && !buffer.IsEmpty;
        return count;
    }

    // The reader has nothing else to do meanwhile, and a trip to another thread for each read would halve its speed.
    public override ValueTask<int> ReadAsync(Memory<byte> buffer, CancellationToken cancellationToken = default) =>
        new(Read(buffer.Span));

    public override void Flush() { }

    public override long Seek(long offset, SeekOrigin origin) => throw new NotSupportedException();

    public override void SetLength(long value) => throw new NotSupportedException();

    public override void Write(byte[] buffer, int offset, int count) => throw new NotSupportedException();
}
