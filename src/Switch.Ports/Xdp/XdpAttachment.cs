using Switch.Ports.Linux;

namespace Switch.Ports.Xdp;

/// <summary>One way to attach a program to an interface.</summary>
/// <param name="IsNative">In the driver, and not in the kernel's generic receive path.</param>
/// <param name="TakesFragments">The program accepts frames that span several of the driver's buffers.</param>
internal readonly record struct XdpAttachment(bool IsNative, bool TakesFragments)
{
    // For a program that takes fragments, the generic path moves each frame to a whole new buffer, which costs a tenth
    // of the speed. Without that it joins them itself, and the socket still gets long frames in parts.
    private static readonly XdpAttachment Generic = new(IsNative: false, TakesFragments: false);

    /// <summary>The ways to try, best first. The last is generic, which no driver can refuse.</summary>
    /// <param name="multiBuffer">Whether the sockets will take frames in parts. If not, they would get only the first.</param>
    public static XdpAttachment[] Choices(PortRequest request, bool multiBuffer)
    {
        // On a veth the generic path is the faster way to a socket. But it cannot tell queues apart, nor make the peer
        // cut its merged frames, nor forward.
        Link link = request.Link;
        if (link.IsVeth && link.Queues == 1 && !request.IsAccess && !request.Offload)
            return [Generic];

        var native = new XdpAttachment(IsNative: true, TakesFragments: false);
        return multiBuffer ? [native with { TakesFragments = true }, native, Generic] : [native, Generic];
    }
}
