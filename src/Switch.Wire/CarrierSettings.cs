namespace Switch.Wire;

/// <summary>The two numbers by which a network recognises its frames.</summary>
/// <param name="EtherType">The EtherType of the Ethernet carrier.</param>
/// <param name="MplsLabel">The label of the MPLS carrier.</param>
public readonly record struct CarrierSettings(ushort EtherType, int MplsLabel)
{
    /// <summary>The local experimental EtherType 0x88B5, and label 1000.</summary>
    public static CarrierSettings Default => new(0x88B5, 1000);
}
