namespace Switch.Ports.Linux;

/// <summary>What each driver can do with XDP right now, from the <c>netdev</c> netlink family (Linux 6.3).</summary>
internal sealed class XdpFeatures : IDisposable
{
    public const string FamilyName = "netdev";

    private readonly Netlink _generic = new(Netlink.Generic);
    private readonly GenericFamily? _family;

    public XdpFeatures() => _family = GenericFamily.Find(_generic, FamilyName);

    /// <summary>False on a kernel that cannot tell.</summary>
    public bool AreKnown => _family is not null;

    /// <summary>Whether frames redirected to this interface would leave it. A veth's answer depends on its peer.</summary>
    public bool AcceptsRedirects(Link link)
    {
        byte[] index = Netlink.Attribute(1 /* NETDEV_A_DEV_IFINDEX */, BitConverter.GetBytes(link.Index));
        byte[] request = [1 /* NETDEV_CMD_DEV_GET */, 1, 0, 0, .. index];
        if (_family is null || _generic.Ask(_family.Id, request) is not [var answer])
            return false;

        Dictionary<int, byte[]> attributes = Netlink.Attributes(answer, GenericFamily.HeaderLength);
        return attributes.TryGetValue(3 /* NETDEV_A_DEV_XDP_FEATURES */, out byte[]? features)
            && (BitConverter.ToUInt64(features) & 4 /* NETDEV_XDP_ACT_NDO_XMIT */) != 0;
    }

    public void Dispose() => _generic.Dispose();
}
