using System.Runtime.InteropServices;
using System.Text;

namespace Switch.Ports.Linux;

/// <summary>A netlink socket. It sees the caller's network namespace, which <c>/sys</c> may not.</summary>
internal sealed class Netlink : IDisposable
{
    public const int Route = 0;
    public const int Generic = 16;

    private const int Family = 16;
    private const int HeaderLength = 16;
    private const ushort ErrorMessage = 2;
    private const ushort DoneMessage = 3;

    private readonly Descriptor _socket;
    private readonly byte[] _buffer = new byte[32768];

    public Netlink(int protocol)
    {
        _socket = Linux.Descriptor.RawSocket(Family, protocol, "a netlink");

        // The kernel sends no notifications to a socket that has no address.
        Errno.Check(_socket.TryBind(new Address(Family, 0, 0)) ? 0 : -1, "bind a netlink socket");
    }

    public int Descriptor => _socket.Value;

    public static byte[] Attribute(ushort type, ReadOnlySpan<byte> value) =>
        [.. BitConverter.GetBytes((ushort)(4 + value.Length)), .. BitConverter.GetBytes(type), .. value, .. new byte[-value.Length & 3]];

    public static byte[] Attribute(ushort type, string value) => Attribute(type, Encoding.UTF8.GetBytes(value + "\0"));

    /// <summary>The attributes that start at <paramref name="offset"/>, by type.</summary>
    public static Dictionary<int, byte[]> Attributes(byte[] message, int offset = 0)
    {
        var attributes = new Dictionary<int, byte[]>();
        while (offset + 4 <= message.Length && BitConverter.ToUInt16(message, offset) is >= 4 and var length)
        {
            attributes[BitConverter.ToUInt16(message, offset + 2) & 0x3FFF] = message[(offset + 4)..(offset + length)];
            offset += (length + 3) & ~3;
        }

        return attributes;
    }

    public static string Text(byte[]? value) => Encoding.UTF8.GetString(value ?? []).TrimEnd('\0');

    public void Subscribe(int group) => _socket.Set(270 /* SOL_NETLINK */, 1 /* NETLINK_ADD_MEMBERSHIP */, group, "follow link changes");

    /// <summary>The bodies of the answers to a request. There are none if the kernel refuses it.</summary>
    public List<byte[]> Ask(ushort type, ReadOnlySpan<byte> body, bool dump = false)
    {
        byte[] request = [.. BitConverter.GetBytes(HeaderLength + body.Length), .. BitConverter.GetBytes(type), .. BitConverter.GetBytes((ushort)(dump ? 0x301 : 1)), .. new byte[8], .. body];
        Errno.Check(Libc.Send(Descriptor, request, request.Length, 0), "ask the kernel about links");
        List<byte[]> answers = [];
        for (bool more = true; more;)
        {
            nint length = Libc.Receive(Descriptor, _buffer, _buffer.Length, 0);
            if (length >= 0 || Errno.Last != Errno.Interrupted)
                more = Split(Errno.Check(length, "read from netlink"), answers) && dump;
        }

        return answers;
    }

    /// <summary>The bodies of the notifications that are waiting, or null if some were lost.</summary>
    public List<byte[]>? Drain()
    {
        List<byte[]> messages = [];
        bool lost = false;
        while (true)
        {
            nint length = Libc.Receive(Descriptor, _buffer, _buffer.Length, Libc.DontWait);
            if (length >= 0)
                Split((int)length, messages);
            else if (Errno.Last == Errno.NoBuffers)
                lost = true;
            else
                return lost ? null : messages;
        }
    }

    public void Dispose() => _socket.Dispose();

    // Returns false at the end of a dump, or on an error.
    private bool Split(int length, List<byte[]> bodies)
    {
        for (int offset = 0; offset + HeaderLength <= length;)
        {
            int size = BitConverter.ToInt32(_buffer, offset);
            if (BitConverter.ToUInt16(_buffer, offset + 4) is ErrorMessage or DoneMessage || offset + size > length)
                return false;
            bodies.Add(_buffer[(offset + HeaderLength)..(offset + size)]);
            offset += (size + 3) & ~3;
        }

        return true;
    }

    [StructLayout(LayoutKind.Sequential)]
    private readonly record struct Address(ushort Family, uint Port, uint Groups);
}
