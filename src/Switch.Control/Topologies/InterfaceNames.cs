using Switch.Dataplane.Configuration;

namespace Switch.Control.Topologies;

/// <summary>
/// Names the interfaces that a topology leaves unnamed, as Mininet would: <c>s1-eth1</c>, <c>h1-eth0</c>.
/// </summary>
internal static class InterfaceNames
{
    /// <param name="index">The node's number, which stands in for a name that Linux would refuse.</param>
    /// <param name="earlierLinks">How many of the node's links come before this one.</param>
    public static string For(string node, int index, bool isSwitch, int earlierLinks)
    {
        int number = isSwitch ? earlierLinks + 1 : earlierLinks;
        string suffix = $"-eth{number}";
        bool fits =
            node.Length + suffix.Length <= SwitchValidator.MaxInterfaceBytes
            && !node.StartsWith('-')
            && node.All(c => char.IsAsciiLetterOrDigit(c) || c is '-' or '_');
        return fits ? node + suffix : $"x.{index + 1}{suffix}";
    }
}
