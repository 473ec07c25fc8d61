namespace Switch.Wire;

/// <summary>What <see cref="FrameParser"/> made of a frame.</summary>
public enum ParseResult
{
    /// <summary>The frame has a whole XSR header.</summary>
    Xsr,

    /// <summary>The frame uses none of the carriers.</summary>
    NotXsr,

    /// <summary>The frame ends inside a header, or its lengths disagree.</summary>
    Malformed,
}

/// <summary>The parts of an XSR frame. Offsets count from the frame's first byte.</summary>
public readonly ref struct ParsedFrame
{
    /// <summary>The carrier.</summary>
    public Carrier Carrier { get; internal init; }

    /// <summary>The XSR header.</summary>
    public XsrHeader Header { get; internal init; }

    /// <summary>Where the XSR header starts.</summary>
    public int HeaderOffset { get; internal init; }

    /// <summary>Where the payload starts.</summary>
    public int PayloadOffset { get; internal init; }

    /// <summary>The payload's protocol. In IPv6 it comes from the Hop-by-Hop header.</summary>
    public byte Next { get; internal init; }

    /// <summary>Where the Ethernet header and its tags end.</summary>
    internal int NetworkOffset { get; init; }

    /// <summary>Where the payload ends, as far as the carrier says. Only IPv6 tells it from a link's padding.</summary>
    internal int PayloadEnd(ReadOnlySpan<byte> frame)
    {
        if (Carrier != Carrier.Ipv6)
            return frame.Length;
        var packet = new IpPacket(NetworkOffset, PayloadOffset, Next, IsV6: true);
        return Math.Min(frame.Length, packet.End(frame));
    }
}
