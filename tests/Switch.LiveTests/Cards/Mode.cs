using Switch.LiveTests.Cards.Guests;

namespace Switch.LiveTests.Cards;

/// <summary>A way to run the guest's switch.</summary>
/// <param name="Name">What <c>-trait mode=NAME</c> selects.</param>
/// <param name="KeepsTags">Whether the operator has first told the cards not to strip VLAN tags.</param>
internal sealed record Mode(string Name, string Flags, bool KeepsTags = false)
{
    public static readonly Mode Auto = new("auto", "");
    public static readonly Mode AutoKeepingTags = new("auto-rxvlan-off", "", KeepsTags: true);
    public static readonly Mode Xdp = new("xdp", "--backend xdp", KeepsTags: true);
    public static readonly Mode Packet = new("packet", "--backend packet");
    public static readonly Mode Pcap = new("pcap", "--backend pcap");
    public static readonly Mode Offload = new("offload", "--offload", KeepsTags: true);

    public static readonly Mode[] All = [Auto, AutoKeepingTags, Xdp, Packet, Pcap, Offload];

    public static Mode Named(string name) => All.Single(mode => mode.Name == name);

    /// <summary>Follows the switch's advice for this mode. A card that never strips tags is not changed.</summary>
    public void Prepare(Guest guest)
    {
        if (KeepsTags)
            guest.Run("for card in /sys/class/net/eth*; do ethtool -K ${card##*/} rxvlan off; done");
    }
}
