using System.Text;

namespace Switch.Ports.Linux;

/// <summary>The two things that only the ethtool interface tells. Any socket will carry the question.</summary>
internal static class Ethtool
{
    public static int ReceiveQueues(int socket, string name)
    {
        // struct ethtool_channels: command, four maxima, then the receive, transmit, other and combined counts.
        Span<uint> channels = [0x3C /* ETHTOOL_GCHANNELS */, 0, 0, 0, 0, 0, 0, 0, 0];
        return Ask(socket, name, channels) ? (int)Math.Max(1, channels[5] + channels[8]) : 1;
    }

    public static CardFeatures Features(int socket, string name)
    {
        Span<uint> flags = [0x25 /* ETHTOOL_GFLAGS */, 0];
        return Ask(socket, name, flags) ? (CardFeatures)flags[1] : default;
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
