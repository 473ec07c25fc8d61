using System.Text;

namespace Switch.Ports.Linux;

/// <summary>What only the ethtool interface tells. Any socket will carry the question.</summary>
internal static class Ethtool
{
    /// <summary>The queues in use. A driver that does not say has one of each.</summary>
    public static (int Receive, int Send) Queues(int socket, string name)
    {
        // struct ethtool_channels: command, four maxima, then the receive, transmit, other and combined counts.
        Span<uint> channels = [0x3C /* ETHTOOL_GCHANNELS */, 0, 0, 0, 0, 0, 0, 0, 0];
        if (!Ask(socket, name, channels))
            return (1, 1);
        uint combined = channels[8];
        return ((int)Math.Max(1, channels[5] + combined), (int)Math.Max(1, channels[6] + combined));
    }

    /// <summary>The size of each of the card's receive rings, or 0 if the driver does not say.</summary>
    public static int ReceiveRingSlots(int socket, string name)
    {
        // struct ethtool_ringparam: command, four maxima, then the sizes, of which the first is this one.
        Span<uint> rings = [0x10 /* ETHTOOL_GRINGPARAM */, 0, 0, 0, 0, 0, 0, 0, 0];
        return Ask(socket, name, rings) ? (int)rings[5] : 0;
    }

    public static bool StripsVlanTags(int socket, string name)
    {
        Span<uint> flags = [0x25 /* ETHTOOL_GFLAGS */, 0];
        return Ask(socket, name, flags) && (flags[1] & (1 << 8) /* ETH_FLAG_RXVLAN */) != 0;
    }

    private static unsafe bool Ask(int socket, string name, Span<uint> question)
    {
        // struct ifreq: a name of 16 bytes, then a pointer.
        byte* request = stackalloc byte[40];
        Encoding.UTF8.GetBytes(name, new Span<byte>(request, 15));
        fixed (uint* pointer = question)
        {
            *(uint**)(request + 16) = pointer;
            return Libc.Ioctl(socket, 0x8946 /* SIOCETHTOOL */, request) == 0;
        }
    }
}
