using Switch.Dataplane.Configuration;
using Switch.Dataplane.Frames;
using Switch.Ports.Backends;
using Switch.Ports.Linux;

namespace Switch.Ports.Offload;

/// <summary>What the offload needs to know of a port.</summary>
/// <param name="Link">Null while the interface is missing.</param>
/// <param name="Port">Null while it is not open.</param>
/// <param name="Counters">Where to count what the kernel forwards.</param>
internal sealed record OffloadCandidate(PortConfig Config, Link? Link, OpenPort? Port, PortCounters Counters);

/// <summary>Which of a port's frames the kernel forwards, and why not the rest.</summary>
internal sealed record OffloadState(bool Receives, bool Sends, string? Reason);
