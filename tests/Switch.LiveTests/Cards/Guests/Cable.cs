namespace Switch.LiveTests.Cards.Guests;

/// <summary>
/// Joins a guest's card to a node, with both ends up. The far end is the card's tap, which is lent to the node.
/// Dispose of the cable first, since a tap dies with the namespace that it is in.
/// </summary>
internal sealed class Cable : IDisposable
{
    private readonly Guest _guest;
    private readonly Node _node;
    private readonly string _farEnd;

    public Cable(Guest guest, int card, Node node, string farEnd, int mtu)
    {
        (_guest, Card, _node, _farEnd) = (guest, card, node, farEnd);
        Move(guest.Outside, $"tap{card}", node, farEnd);
        node.Run("ip", "link", "set", "dev", farEnd, "mtu", $"{mtu}", "up");
        guest.Run($"ip link set dev {Interface} mtu {mtu} up");
    }

    public int Card { get; }

    /// <summary>The card's name in the guest.</summary>
    public string Interface => $"eth{Card}";

    // A driver that has never had to report a change leaves the state unknown.
    private bool IsUp => _guest.Run($"cat /sys/class/net/{Interface}/operstate").Trim() is "up" or "unknown";

    public void WaitForCarrier() => Poll.Until(() => IsUp);

    public void Dispose()
    {
        if (!_guest.IsLost)
            Move(_node, _farEnd, _guest.Outside, $"tap{Card}");
    }

    // An interface that moves goes down, and loses its addresses.
    private static void Move(Node from, string name, Node to, string newName)
    {
        using var target = to.Enter(() => File.OpenHandle("/proc/thread-self/ns/net"));
        string path = $"/proc/{Environment.ProcessId}/fd/{target.DangerousGetHandle()}";
        from.Run("ip", "link", "set", "dev", name, "netns", path, "name", newName);
    }
}
