using static Switch.Ports.Linux.Abi;

namespace Switch.Ports.Linux;

/// <summary>One queueing discipline of an interface, as the kernel describes it.</summary>
/// <param name="Options">A structure that depends on the kind.</param>
internal sealed record Qdisc(int LinkIndex, string Kind, byte[] Options)
{
    /// <summary>The length of <c>struct tcmsg</c>.</summary>
    public const int HeaderLength = 20;

    // At less than this, one full-size frame takes longer than a second.
    private const uint SlowestBytesASecond = 1500;
    private const uint HalfOfAllFrames = uint.MaxValue / 2;

    /// <summary>
    /// Whether it loses most of what it is given, or may. That is how people make a link fail silently, and probes
    /// must then meet the fate of the data.
    /// </summary>
    public bool MayBeAFailure =>
        Kind switch
        {
            "blackhole" or "plug" or "clsact" => true,
            "pfifo" or "bfifo" or "pfifo_head_drop" => FifoLimit == 0,
            "netem" => NetemLimit == 0 || NetemLoss >= HalfOfAllFrames,
            "tbf" => TbfRate < SlowestBytesASecond,
            _ => false,
        };

    // struct tc_fifo_qopt has only the limit. struct tc_netem_qopt starts with the delay, the limit and the loss.
    private uint FifoLimit => WordAt(Options, 0);

    private uint NetemLimit => WordAt(Options, 4);

    private uint NetemLoss => WordAt(Options, 8);

    // struct tc_tbf_qopt starts with a struct tc_ratespec, which ends with the rate.
    private uint TbfRate => WordAt(Netlink.Attributes(Options).GetValueOrDefault(TCA_TBF_PARMS, []), 8);

    public static Qdisc Read(byte[] message)
    {
        Dictionary<int, byte[]> attributes = Netlink.Attributes(message, HeaderLength);
        string kind = Netlink.Text(attributes.GetValueOrDefault(TCA_KIND));
        return new Qdisc(LinkTable.IndexOf(message), kind, attributes.GetValueOrDefault(TCA_OPTIONS, []));
    }

    private static uint WordAt(byte[] bytes, int offset) =>
        bytes.Length >= offset + sizeof(uint) ? BitConverter.ToUInt32(bytes, offset) : 0;
}
