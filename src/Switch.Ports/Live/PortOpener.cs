using Switch.Dataplane.Configuration;
using Switch.Ports.Linux;
using Switch.Ports.Packet;
using Switch.Ports.Pcap;
using Switch.Ports.Xdp;

namespace Switch.Ports.Live;

/// <summary>The outcome of opening one port.</summary>
/// <param name="Note">Why <c>auto</c> chose this back end.</param>
internal sealed record Opening(OpenPort? Port, string? Note, PortException? Error);

/// <summary>Opens a set of ports together, each on the back end that it asks for, or on the best that works.</summary>
internal sealed class PortOpener
{
    private readonly Lazy<Umem>[] _umems;
    private readonly bool _offload;

    private PortOpener(PortRequest[] onXdp, int workers, bool offload)
    {
        _umems = [.. Enumerable.Range(0, workers).Select(worker => new Lazy<Umem>(() => new Umem(onXdp.Sum(request => XdpPort.ChunksFor(request, worker)))))];
        _offload = offload;
    }

    public static Opening[] Open(IReadOnlyList<(PortRequest Request, Backend Backend)> ports, bool offload)
    {
        string?[] whyNotXdp = [.. ports.Select(port => port.Backend == Backend.Auto ? WhyNotXdp(port.Request) : null)];
        PortRequest[] onXdp = [.. ports.Where((port, i) => port.Backend is Backend.Xdp or Backend.Auto && whyNotXdp[i] is null).Select(port => port.Request)];
        var opener = new PortOpener(onXdp, ports[0].Request.Workers, offload);
        var openings = new Opening[ports.Count];
        SideBySide.Run([.. Enumerable.Range(0, ports.Count)], i => openings[i] = opener.Open(ports[i].Request, ports[i].Backend, whyNotXdp[i]));
        foreach (Lazy<Umem> umem in opener._umems.Where(umem => umem.IsValueCreated))
            umem.Value.Dispose();
        return openings;
    }

    public static void Close(IReadOnlyList<OpenPort> ports) => SideBySide.Run(ports, port => port.Dispose());

    private static string? WhyNotXdp(PortRequest request) => request switch
    {
        { IsAccess: true } => "only packet is told of hosts' offloads",
        { Link: var link } when XdpSocket.PartsOf(link) > 1 => $"frames of MTU {link.Mtu} do not fit one XDP buffer",
        { Link.IsShaped: true } => $"xdp would bypass the {request.Link.Qdisc} queueing discipline",
        { Link.StripsVlanTags: true } => $"xdp would lose VLAN tags, until 'ethtool -K {request.Link.Name} rxvlan off'",
        _ => null,
    };

    private Opening Open(PortRequest request, Backend asked, string? whyNotXdp)
    {
        if (!request.Link.IsEthernet)
            return new Opening(null, null, new PortException("it is not an Ethernet interface; name a veth, a tap, a VXLAN device or a network card"));

        Backend[] choices = asked != Backend.Auto ? [asked] : whyNotXdp is null ? [Backend.Xdp, Backend.Packet, Backend.Pcap] : [Backend.Packet, Backend.Pcap];
        string? note = asked == Backend.Auto ? whyNotXdp ?? "the fastest" : null;
        PortException? failure = null;
        foreach (Backend backend in choices)
        {
            try
            {
                return new Opening(Resources.Open<OpenPort>(resources => backend switch
                {
                    Backend.Xdp => new XdpPort(request, worker => _umems[worker].Value, _offload, resources),
                    Backend.Packet => new PacketPort(request, resources),
                    _ => new PcapPort(request, resources),
                }), note, null);
            }
            catch (PortException error)
            {
                // A program that is attached takes the frames before any other back end would see them.
                if (error.Errno == Errno.Busy)
                    return new Opening(null, null, error);

                // If all fail, packet's error names the least that the user must mend.
                failure = backend == Backend.Pcap ? failure ?? error : error;
                note = $"{(backend == Backend.Xdp ? "xdp" : "packet")} failed: {error.Message}";
            }
        }

        return new Opening(null, null, failure);
    }
}
