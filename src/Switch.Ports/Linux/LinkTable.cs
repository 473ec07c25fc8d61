using System.Net;

namespace Switch.Ports.Linux;

/// <summary>Asks the kernel about interfaces. One thread at a time.</summary>
internal sealed class LinkTable : IDisposable
{
    private const int LinkHeaderLength = 16;
    private const ushort NameAttribute = 3;

    private readonly Netlink _route = new(Netlink.Route);

    /// <summary>The index and name in a link notification.</summary>
    public static (int Index, string Name) Subject(byte[] message) =>
        (BitConverter.ToInt32(message, 4), Netlink.Text(Netlink.Attributes(message, LinkHeaderLength).GetValueOrDefault(NameAttribute)));

    /// <summary>Null if there is no such interface.</summary>
    public Link? Find(string name)
    {
        const uint Enabled = 1, Carrier = 0x10000;
        if (Ask(name) is not { } message)
            return null;
        Dictionary<int, byte[]> attributes = Netlink.Attributes(message, LinkHeaderLength);
        uint flags = BitConverter.ToUInt32(message, 8);
        Dictionary<int, byte[]> info = Netlink.Attributes(attributes.GetValueOrDefault(18 /* IFLA_LINKINFO */, []));
        string kind = Netlink.Text(info.GetValueOrDefault(1 /* IFLA_INFO_KIND */));
        (int queues, int sendQueues) = Ethtool.Queues(_route.Descriptor, name);
        return new Link(name, Index: BitConverter.ToInt32(message, 4))
        {
            IsEthernet = BitConverter.ToUInt16(message, 2) == 1, // ARPHRD_ETHER
            Mtu = BitConverter.ToInt32(attributes[4 /* IFLA_MTU */]),
            IsEnabled = (flags & Enabled) != 0,
            IsUp = (flags & (Enabled | Carrier)) == (Enabled | Carrier),
            HasMaster = attributes.ContainsKey(10 /* IFLA_MASTER */),
            Kind = kind,
            Qdisc = Netlink.Text(attributes.GetValueOrDefault(6 /* IFLA_QDISC */)),
            Queues = queues,
            SendQueues = sendQueues,
            MostQueues = Math.Max(queues, BitConverter.ToInt32(attributes[32 /* IFLA_NUM_RX_QUEUES */])),

            // A veth claims to, and leaves a frame as it was sent.
            StripsVlanTags = kind != "veth" && Ethtool.StripsVlanTags(_route.Descriptor, name),
        };
    }

    /// <summary>Every interface's IP addresses by index, but for the link-local IPv6 ones that Linux makes unasked.</summary>
    public ILookup<int, IPAddress> Addresses() => _route.Ask(22 /* RTM_GETADDR */, new byte[8], dump: true)
        .Select(message => (Index: BitConverter.ToInt32(message, 4), Bytes: Netlink.Attributes(message, 8).GetValueOrDefault(1 /* IFA_ADDRESS */)))
        .Where(entry => entry.Bytes is { Length: 4 or 16 } && !new IPAddress(entry.Bytes).IsIPv6LinkLocal)
        .ToLookup(entry => entry.Index, entry => new IPAddress(entry.Bytes!));

    public void Dispose() => _route.Dispose();

    private byte[]? Ask(string name) => _route.Ask(18 /* RTM_GETLINK */, [.. new byte[LinkHeaderLength], .. Netlink.Attribute(NameAttribute, name)]).FirstOrDefault();
}
