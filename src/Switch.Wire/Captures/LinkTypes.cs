namespace Switch.Wire.Captures;

/// <summary>The numbers by which a capture says what its packets start with.</summary>
internal static class LinkTypes
{
    public const int Ethernet = 1;

    /// <summary>The number, and the name of those that people capture by mistake.</summary>
    public static string Describe(int linkType) =>
        $"link type {linkType}"
        + linkType switch
        {
            0 or 108 => " (BSD loopback)",
            9 => " (PPP)",
            12 or 101 or 228 or 229 => " (raw IP)",
            105 or 127 => " (802.11)",
            113 or 276 => " (Linux cooked capture, as from 'tcpdump -i any')",
            239 => " (NFLOG)",
            _ => "",
        };
}
