using System.Net;
using static Switch.Ports.Linux.Abi;

namespace Switch.Ports.Linux;

/// <summary>Asks the kernel about interfaces. One thread at a time.</summary>
internal sealed class LinkTable : IDisposable
{
    private const int LinkHeaderLength = 16;
    private const int AddressHeaderLength = 8;
    private const ushort NameAttribute = 3;

    private readonly Netlink _route = new(Netlink.Route);

    /// <summary>The index and name in a link notification.</summary>
    public static (int Index, string Name) Subject(byte[] message)
    {
        byte[]? name = Netlink.Attributes(message, LinkHeaderLength).GetValueOrDefault(NameAttribute);
        return (IndexOf(message), Netlink.Text(name));
    }

    /// <summary>Null if there is no such interface.</summary>
    public Link? Find(string name)
    {
        const uint Enabled = 1;
        const uint Carrier = 0x10000;
        if (Ask(name) is not { } message)
            return null;
        Dictionary<int, byte[]> attributes = Netlink.Attributes(message, LinkHeaderLength);
        uint flags = BitConverter.ToUInt32(message, 8);
        Dictionary<int, byte[]> info = Netlink.Attributes(attributes.GetValueOrDefault(IFLA_LINKINFO, []));
        string kind = Netlink.Text(info.GetValueOrDefault(IFLA_INFO_KIND));
        (int queues, int sendQueues) = Ethtool.Queues(_route.Descriptor, name);
        return new Link(name, IndexOf(message))
        {
            IsEthernet = BitConverter.ToUInt16(message, 2) == ARPHRD_ETHER,
            Mtu = BitConverter.ToInt32(attributes[IFLA_MTU]),
            IsEnabled = (flags & Enabled) != 0,
            IsUp = (flags & (Enabled | Carrier)) == (Enabled | Carrier),
            HasMaster = attributes.ContainsKey(IFLA_MASTER),
            Kind = kind,
            Qdisc = Netlink.Text(attributes.GetValueOrDefault(IFLA_QDISC)),
            Queues = queues,
            SendQueues = sendQueues,
            MostQueues = Math.Max(queues, BitConverter.ToInt32(attributes[IFLA_NUM_RX_QUEUES])),

            // A veth claims to, and leaves a frame as it was sent.
            StripsVlanTags = kind != "veth" && Ethtool.StripsVlanTags(_route.Descriptor, name),
        };
    }

    /// <summary>
    /// Every interface's IP addresses by index, but for the link-local IPv6 ones that Linux makes unasked.
    /// </summary>
    public ILookup<int, IPAddress> Addresses()
    {
        List<(int Index, IPAddress Address)> found = [];
        foreach (byte[] message in _route.Ask(RTM_GETADDR, new byte[AddressHeaderLength], dump: true))
        {
            byte[]? bytes = Netlink.Attributes(message, AddressHeaderLength).GetValueOrDefault(IFA_ADDRESS);
            if (bytes is { Length: 4 or 16 })
                found.Add((IndexOf(message), new IPAddress(bytes)));
        }

        return found
            .Where(entry => !entry.Address.IsIPv6LinkLocal)
            .ToLookup(entry => entry.Index, entry => entry.Address);
    }

    public void Dispose() => _route.Dispose();

    // Messages on links and on addresses have the interface's index in the same place.
    private static int IndexOf(byte[] message) => BitConverter.ToInt32(message, 4);

    private byte[]? Ask(string name)
    {
        byte[] request = [.. new byte[LinkHeaderLength], .. Netlink.Attribute(NameAttribute, name)];
        return _route.Ask(RTM_GETLINK, request).FirstOrDefault();
    }
}
