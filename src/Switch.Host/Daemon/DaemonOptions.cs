using System.Net;
using Switch.Dataplane.Configuration;
using Switch.Ports.Live;

namespace Switch.Host.Daemon;

/// <summary>What <c>xsr run</c> was given.</summary>
/// <param name="Config">The switch file as it was at the start.</param>
internal sealed record DaemonOptions(string Path, SwitchConfig Config, LiveOptions Live)
{
    public string? ControlSocket { get; init; }

    public IPEndPoint? Metrics { get; init; }
}
