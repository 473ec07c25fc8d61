namespace Switch.Dataplane.Forwarding;

/// <summary>What can keep the switch from carrying a frame that a host or a card has merged from many.</summary>
[Flags]
internal enum MergeObstacles
{
    None = 0,

    /// <summary>It is UDP or SCTP, and the back end is not told where one datagram ends and the next begins.</summary>
    NoSegmentSize = 1,

    /// <summary>Its headers are of a kind that the switch cannot repeat for each segment.</summary>
    UnknownHeaders = 2,

    /// <summary>The kernel has no way to describe it to a packet socket, and drops it.</summary>
    RefusedByPacketSocket = 4,

    /// <summary>It needs several AF_XDP buffers, and the kernel gives a frame only one.</summary>
    RefusedByXdpSocket = 8,
}
