using Microsoft.Extensions.Logging;

namespace Switch.Ports.Live;

/// <summary>Everything that the running switch says. Nothing here is said for a frame.</summary>
internal static partial class SwitchLog
{
    [LoggerMessage(
        1,
        LogLevel.Information,
        "{Name}: forwarding on {Ports} ports, with the {Kernel} kernel and {Workers} worker(s)"
    )]
    public static partial void Forwarding(this ILogger log, string name, int ports, string kernel, int workers);

    [LoggerMessage(2, LogLevel.Information, "port {Id} ({Interface}): {News}")]
    public static partial void PortNews(this ILogger log, int id, string @interface, string news);

    [LoggerMessage(3, LogLevel.Warning, "port {Id} ({Interface}): {Advice}")]
    public static partial void PortWarning(this ILogger log, int id, string @interface, string advice);

    [LoggerMessage(4, LogLevel.Warning, "a path to {Peer} is dead; its flows have moved off port {Port}: {Evidence}")]
    public static partial void PathDead(this ILogger log, string peer, int port, string evidence);

    [LoggerMessage(5, LogLevel.Information, "a path to {Peer} is back, by port {Port}: {Evidence}")]
    public static partial void PathBack(this ILogger log, string peer, int port, string evidence);

    [LoggerMessage(6, LogLevel.Error, "cannot follow the interfaces: {Cause}")]
    public static partial void WatchFailed(this ILogger log, string cause);
}
