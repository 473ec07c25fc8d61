using Switch.LiveTests.Cards.Guests;

namespace Switch.LiveTests.Cards;

/// <summary>What the switch should make of a card's core ports, on one kernel.</summary>
/// <param name="Auto">The back end that <c>auto</c> picks on the card as it comes.</param>
/// <param name="AutoKeepingTags">What it picks after <c>ethtool -K IF rxvlan off</c>.</param>
/// <param name="WhyNoOffload">A part of the reason that <c>status</c> gives, or null if the kernel forwards.</param>
/// <param name="Channels">The counts that <c>ethtool -L IF combined</c> is tried with, if the card takes any.</param>
internal sealed record Expected(string Auto, string AutoKeepingTags, string? WhyNoOffload, int[] Channels)
{
    private const string OldKernel = "Linux 6.3";
    private const string NoNativeXdp = "native XDP";

    private static readonly Dictionary<Machine, Expected> Table = new()
    {
        [new("6.1", Card.Virtio)] = new("xdp", "xdp", OldKernel, []),
        [new("6.1", Card.SpareQueueVirtio)] = new("xdp", "xdp", OldKernel, [1, 4]),
        [new("6.1", Card.E1000e)] = new("packet", "xdp", OldKernel, []),
        [new("6.1", Card.Vmxnet3)] = new("packet", "xdp", OldKernel, []),
        [new("6.12", Card.Virtio)] = new("xdp", "xdp", null, []),
        [new("6.12", Card.SpareQueueVirtio)] = new("xdp", "xdp", null, [1, 4]),
        [new("6.12", Card.E1000e)] = new("packet", "xdp", NoNativeXdp, []),
        [new("6.12", Card.Vmxnet3)] = new("packet", "xdp", null, []),
    };

    public static Expected Of(Machine machine) => Table[machine];

    public string Backend(Mode mode)
    {
        bool namesOne = mode == Mode.Xdp || mode == Mode.Packet || mode == Mode.Pcap;
        if (namesOne)
            return mode.Name;
        return mode.KeepsTags ? AutoKeepingTags : Auto;
    }

    /// <summary>Under <c>--offload</c>, a core port has sent frames in the kernel, or says why not.</summary>
    public void AssertOffload(PortStatus port)
    {
        if (WhyNoOffload is null)
        {
            Assert.Null(port.WhyNotOffloaded);
            Assert.NotEqual(0, port.SentByKernel);
        }
        else
        {
            Assert.Contains(WhyNoOffload, port.WhyNotOffloaded);
            Assert.Equal(0, port.SentByKernel);
        }
    }
}
