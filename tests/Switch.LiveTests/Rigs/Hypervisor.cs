using System.Text;
using Microsoft.Win32.SafeHandles;
using Switch.Ports.Linux;

namespace Switch.LiveTests.Rigs;

/// <summary>The far side of a tap device, which hands over frames with any virtio header, as a hypervisor or a card would.</summary>
internal sealed class Hypervisor : IDisposable
{
    private readonly FileStream _device;

    public unsafe Hypervisor(string name)
    {
        const int ReadWrite = 2;
        const short TapWithVirtioHeaders = 0x0002 | 0x1000 | 0x4000;
        int descriptor = Errno.Check(Libc.Open("/dev/net/tun", ReadWrite | Libc.CloseOnExec), "open /dev/net/tun");
        _device = new FileStream(new SafeFileHandle(descriptor, ownsHandle: true), FileAccess.Write, bufferSize: 0);

        byte[] request = new byte[40];
        Encoding.ASCII.GetBytes(name, request);
        BitConverter.TryWriteBytes(request.AsSpan(16), TapWithVirtioHeaders);
        fixed (byte* pointer = request)
            Errno.Check(Libc.Ioctl(descriptor, 0x400454CA /* TUNSETIFF */, pointer), "make a tap");
    }

    /// <summary>Hands over TCP in IPv4 whose checksums it has checked. With a segment size of 0 it does not say that it merged any.</summary>
    public void Deliver(byte[] frame, ushort segmentSize)
    {
        const byte DataValid = 2;
        byte segmentType = segmentSize == 0 ? (byte)0 : (byte)1;
        _device.Write([DataValid, segmentType, 54, 0, .. BitConverter.GetBytes(segmentSize), 0, 0, 0, 0, .. frame]);
    }

    public void Dispose() => _device.Dispose();
}
