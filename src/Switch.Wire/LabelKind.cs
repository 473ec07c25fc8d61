namespace Switch.Wire;

/// <summary>How a switch reads its interface label.</summary>
public enum LabelKind
{
    /// <summary>A value that is XORed with the ingress port id.</summary>
    Unicast,

    /// <summary>A bitmap of ports.</summary>
    Multicast,

    /// <summary>The one accepted ingress port, then a bitmap of ports.</summary>
    Tree,
}
