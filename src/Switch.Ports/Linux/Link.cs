namespace Switch.Ports.Linux;

/// <summary><c>enum ethtool_flags</c>.</summary>
[Flags]
internal enum CardFeatures
{
    StripsVlanTags = 1 << 8,
    LargeReceive = 1 << 15,
}

/// <summary>The state of a network interface.</summary>
/// <param name="Index">Changes when the interface is deleted and made again.</param>
/// <param name="IsEnabled">Set up by the administrator.</param>
/// <param name="IsUp">Enabled, and with a carrier.</param>
/// <param name="Kind">The virtual driver, such as <c>veth</c>. Empty for hardware.</param>
/// <param name="Queues">The receive queues in use.</param>
internal sealed record Link(string Name, int Index, bool IsEthernet, int Mtu, bool IsEnabled, bool IsUp, bool HasMaster, string Kind, string Qdisc, int Queues, CardFeatures Features)
{
    public bool IsVeth => Kind == "veth";

    /// <summary>Before XDP sees them. A veth claims to, and leaves a frame as it was sent.</summary>
    public bool StripsVlanTags => !IsVeth && Features.HasFlag(CardFeatures.StripsVlanTags);

    /// <summary>Someone has chosen a queueing discipline, as Mininet does to limit a link's rate.</summary>
    public bool IsShaped => Qdisc is not ("" or "noop" or "noqueue" or "mq" or "pfifo_fast" or "fq_codel" or "fq");
}
