namespace Switch.Ports.Linux;

/// <summary>What each driver can do with XDP right now, from the <c>netdev</c> netlink family (Linux 6.3).</summary>
internal sealed class XdpFeatures : IDisposable
{
    private const int HeaderLength = 4;
    private readonly Netlink _generic = new(Netlink.Generic);
    private readonly ushort _family;

    public XdpFeatures()
    {
        byte[] request = [3 /* CTRL_CMD_GETFAMILY */, 1, 0, 0, .. Netlink.Attribute(2 /* CTRL_ATTR_FAMILY_NAME */, "netdev")];
        if (_generic.Ask(0x10 /* GENL_ID_CTRL */, request) is not [var answer])
            return;
        Dictionary<int, byte[]> family = Netlink.Attributes(answer, HeaderLength);
        _family = BitConverter.ToUInt16(family[1 /* CTRL_ATTR_FAMILY_ID */]);
        ChangesGroup = Netlink.Attributes(family[7 /* CTRL_ATTR_MCAST_GROUPS */]).Values
            .Select(group => Netlink.Attributes(group))
            .Where(group => Netlink.Text(group[1]) == "mgmt")
            .Select(group => (int?)BitConverter.ToInt32(group[2]))
            .FirstOrDefault();
    }

    /// <summary>The generic netlink group that announces changes. Null on a kernel that cannot tell.</summary>
    public int? ChangesGroup { get; }

    /// <summary>Whether frames redirected to this interface would leave it. A veth's answer depends on its peer.</summary>
    public bool AcceptsRedirects(Link link)
    {
        byte[] request = [1 /* NETDEV_CMD_DEV_GET */, 1, 0, 0, .. Netlink.Attribute(1 /* NETDEV_A_DEV_IFINDEX */, BitConverter.GetBytes(link.Index))];
        return ChangesGroup is not null
            && _generic.Ask(_family, request) is [var answer]
            && Netlink.Attributes(answer, HeaderLength).TryGetValue(3 /* NETDEV_A_DEV_XDP_FEATURES */, out byte[]? features)
            && (BitConverter.ToUInt64(features) & 4 /* NETDEV_XDP_ACT_NDO_XMIT */) != 0;
    }

    public void Dispose() => _generic.Dispose();
}
