using Switch.Dataplane.Decision;
using Switch.Dataplane.Frames;

namespace Switch.Dataplane.Edge;

/// <summary>What hosts get of an XSR frame, and on which access ports. Any other outcome has no ports.</summary>
internal readonly ref struct Delivery(Frame frame, ReadOnlySpan<int> portIds)
{
    /// <summary>The frame was for the switch itself.</summary>
    public static Delivery Taken => new() { IsTaken = true };

    public Frame Frame { get; } = frame;

    public ReadOnlySpan<int> PortIds { get; } = portIds;

    public DropReason Drop { get; private init; }

    public bool IsTaken { get; private init; }

    /// <summary>The host is known not to be here, so the frame should go back if it can.</summary>
    public bool HostIsGone { get; init; }

    public static Delivery Dropped(DropReason reason) => new() { Drop = reason };
}
