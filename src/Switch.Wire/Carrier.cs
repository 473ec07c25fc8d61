namespace Switch.Wire;

/// <summary>The outer protocol in which an XSR header travels.</summary>
public enum Carrier
{
    /// <summary>Directly after an EtherType of its own.</summary>
    Ethernet,

    /// <summary>As an option of an IPv6 Hop-by-Hop header.</summary>
    Ipv6,

    /// <summary>After a single MPLS stack entry.</summary>
    Mpls,
}
