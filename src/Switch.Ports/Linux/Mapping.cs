namespace Switch.Ports.Linux;

/// <summary>Memory from <c>mmap</c>: a ring that the kernel shares, or pages of our own.</summary>
internal sealed class Mapping : IDisposable
{
    private const int ReadWrite = 3;
    private const int Shared = 1;
    private const int PrivateAnonymous = 0x22;
    private const int HugePages = 14;

    private Mapping(nint length, int flags, int descriptor, long offset)
    {
        Address = Libc.Map(0, length, ReadWrite, flags, descriptor, offset);
        Errno.Check(Address == -1 ? -1 : 0, "map memory");
        Length = length;
    }

    public nint Address { get; private set; }

    public nint Length { get; }

    public static Mapping Of(Descriptor socket, nint length, long offset = 0) =>
        new(length, Shared, socket.Value, offset);

    public static Mapping Allocate(nint length)
    {
        var mapping = new Mapping(length, PrivateAnonymous, -1, 0);
        Libc.Advise(mapping.Address, length, HugePages);
        return mapping;
    }

    public void Dispose()
    {
        if (Address != 0)
            Libc.Unmap(Address, Length);
        Address = 0;
    }
}
