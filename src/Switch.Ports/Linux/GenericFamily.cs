namespace Switch.Ports.Linux;

/// <summary>A generic netlink family, whose numbers differ from one boot to the next.</summary>
/// <param name="Groups">The groups that it announces changes to, by name.</param>
internal sealed record GenericFamily(ushort Id, IReadOnlyDictionary<string, int> Groups)
{
    /// <summary>The bytes before a generic message's attributes: command, version, and two unused.</summary>
    public const int HeaderLength = 4;

    /// <summary>Null if this kernel has no such family.</summary>
    public static GenericFamily? Find(Netlink generic, string name)
    {
        byte[] request = [3 /* CTRL_CMD_GETFAMILY */, 1, 0, 0, .. Netlink.Attribute(2 /* CTRL_ATTR_FAMILY_NAME */, name)];
        if (generic.Ask(0x10 /* GENL_ID_CTRL */, request) is not [var answer])
            return null;

        Dictionary<int, byte[]> family = Netlink.Attributes(answer, HeaderLength);
        Dictionary<string, int> groups = [];
        foreach (byte[] entry in Netlink.Attributes(family.GetValueOrDefault(7 /* CTRL_ATTR_MCAST_GROUPS */, [])).Values)
        {
            Dictionary<int, byte[]> group = Netlink.Attributes(entry);
            string groupName = Netlink.Text(group[1 /* CTRL_ATTR_MCAST_GRP_NAME */]);
            groups[groupName] = BitConverter.ToInt32(group[2 /* CTRL_ATTR_MCAST_GRP_ID */]);
        }

        return new GenericFamily(BitConverter.ToUInt16(family[1 /* CTRL_ATTR_FAMILY_ID */]), groups);
    }
}
