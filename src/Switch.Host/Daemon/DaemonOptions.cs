using System.Net;
using Switch.Dataplane.Configuration;

namespace Switch.Host.Daemon;

/// <summary>What <c>xsr run</c> was given.</summary>
/// <param name="Config">The switch file as it was at the start.</param>
internal sealed record DaemonOptions(string Path, SwitchConfig Config)
{
    public Backend? Backend { get; init; }

    public bool Offload { get; init; }

    public string? ControlSocket { get; init; }

    public IPEndPoint? Metrics { get; init; }
}
