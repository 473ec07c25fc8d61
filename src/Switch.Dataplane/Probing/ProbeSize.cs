using System.Globalization;
using Switch.Wire;

namespace Switch.Dataplane.Probing;

/// <summary>The length of the host's Ethernet frame that a probe stands in for, as an operator asks for it.</summary>
/// <param name="Bytes">Null for <see cref="Max"/>, which only the switch can resolve.</param>
internal readonly record struct ProbeSize(int? Bytes)
{
    public const string MaxKeyword = "max";
    public const int Smallest = Probe.ShortestPadded;

    private const int HighestMtu = ushort.MaxValue;

    /// <summary>What fits the highest MTU behind the longest header of any carrier.</summary>
    public static int Largest { get; } = HighestMtu - LinkMtu(Carrier.Ipv6, XsrHeader.MaxRouteLength, size: 0);

    /// <summary>The longest frame of the hosts on the port that the probe starts from.</summary>
    public static ProbeSize Max => new(Bytes: null);

    /// <summary>What to tell someone whose size <see cref="TryParse"/> refuses.</summary>
    public static string Expectation => $"expected {Smallest} to {Largest} bytes, or {MaxKeyword}";

    public static bool TryParse(string text, out ProbeSize size)
    {
        size = Max;
        if (text.Equals(MaxKeyword, StringComparison.OrdinalIgnoreCase))
            return true;

        bool isNumber = int.TryParse(text, NumberStyles.None, CultureInfo.InvariantCulture, out int bytes);
        size = new ProbeSize(bytes);
        return isNumber && bytes >= Smallest && bytes <= Largest;
    }

    /// <summary>The longest frame of hosts with this MTU. It has two VLAN tags, as the compiler allows for.</summary>
    public static int LongestFor(int hostMtu) => Math.Min(hostMtu + Ethernet.LongestHeader, Largest);

    /// <summary>The MTU that a link between switches needs for a host's frame, once it is wrapped.</summary>
    public static int LinkMtu(Carrier carrier, int routeLength, int size) =>
        FrameBuilder.Overhead(carrier, routeLength) - Ethernet.HeaderLength + size;
}
