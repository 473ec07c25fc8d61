using System.Buffers.Binary;

namespace Switch.Wire;

internal enum ProbeType : byte
{
    Request,

    /// <summary>An answer from the switch where the hop count ran out.</summary>
    Expired,

    /// <summary>An answer from the switch that would have delivered the request to a host.</summary>
    Arrived,

    /// <summary>The same, but the host's port is down.</summary>
    PortDown,

    /// <summary>
    /// The same, but the host's port has too small an MTU for the frame that the request stands in for.
    /// Only a padded request gets this answer, so a switch that sends none need not know it.
    /// </summary>
    PortTooSmall,

    /// <summary>The answer to an inquiry: frames have lately arrived on the route that it names.</summary>
    Heard,
}

/// <summary>
/// The payload of a probe: type (1 byte), name length (1), ingress port (2), egress port (2), token (8), name.
/// A request leaves the name empty, and has other uses for the ports. An answer repeats the token. Zeros may
/// follow, as padding.
/// </summary>
internal readonly ref struct Probe
{
    public const int FixedLength = 14;
    public const int NoPort = 0xFFFF;

    /// <summary>A payload this long was padded by its sender: a link fills only the whole frame to this.</summary>
    public const int ShortestPadded = Ethernet.MinimumLength;

    /// <summary>The bit that is set in the tokens of <c>ping</c> and <c>trace</c>, and in no path monitor's.</summary>
    public const ulong OperatorToken = 1UL << 63;

    public ProbeType Type { get; init; }

    public int Ingress { get; init; }

    public int Egress { get; init; }

    public ulong Token { get; init; }

    /// <summary>The answering switch's name, in UTF-8.</summary>
    public ReadOnlySpan<byte> Name { get; init; }

    public int Length => FixedLength + Name.Length;

    public bool IsOperators => (Token & OperatorToken) != 0;

    /// <summary>
    /// In a monitor's request, the route that it inquires after, or 0. It stands in the place of the two ports.
    /// </summary>
    public uint RouteMark
    {
        get => IsOperators ? 0 : ((uint)Ingress << 16) | (uint)Egress;
        init
        {
            Ingress = (int)(value >> 16);
            Egress = (ushort)value;
        }
    }

    /// <summary>
    /// In the answer to an inquiry, the milliseconds since a frame last arrived on that route.
    /// </summary>
    public long? DataAge => Type == ProbeType.Heard ? Egress : null;

    /// <summary>In an operator's request, the MTU that it needs of the host's port, or 0 if it does not say.</summary>
    public int HostMtu => IsOperators ? Egress : 0;

    /// <summary>Whether a payload is a path monitor's probe, or the answer to one. Neither is ever padded.</summary>
    public static bool IsMonitors(ReadOnlySpan<byte> payload) =>
        TryRead(payload, out Probe probe) && !probe.IsOperators && payload.Length <= probe.Length + ShortestPadded;

    public static bool TryRead(ReadOnlySpan<byte> payload, out Probe probe)
    {
        probe = default;
        if (payload.Length < FixedLength)
            return false;

        var type = (ProbeType)payload[0];
        int nameLength = payload[1];
        if (type > ProbeType.Heard || payload.Length < FixedLength + nameLength)
            return false;

        probe = new Probe
        {
            Type = type,
            Ingress = BinaryPrimitives.ReadUInt16BigEndian(payload[2..]),
            Egress = BinaryPrimitives.ReadUInt16BigEndian(payload[4..]),
            Token = BinaryPrimitives.ReadUInt64BigEndian(payload[6..]),
            Name = payload.Slice(FixedLength, nameLength),
        };
        return true;
    }

    /// <summary>Fills all of <paramref name="payload"/>: what the probe does not need becomes zeros.</summary>
    public void Write(Span<byte> payload)
    {
        payload[0] = (byte)Type;
        payload[1] = checked((byte)Name.Length);
        BinaryPrimitives.WriteUInt16BigEndian(payload[2..], (ushort)Ingress);
        BinaryPrimitives.WriteUInt16BigEndian(payload[4..], (ushort)Egress);
        BinaryPrimitives.WriteUInt64BigEndian(payload[6..], Token);
        Name.CopyTo(payload[FixedLength..]);
        payload[Length..].Clear();
    }
}
