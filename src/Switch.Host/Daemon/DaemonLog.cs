using Microsoft.Extensions.Logging;

namespace Switch.Host.Daemon;

internal static partial class DaemonLog
{
    [LoggerMessage(10, LogLevel.Information, "reloaded {Path}")]
    public static partial void Reloaded(this ILogger log, string path);

    [LoggerMessage(11, LogLevel.Error, "reload refused, and the old configuration runs on: {Error}")]
    public static partial void ReloadRefused(this ILogger log, string error);

    [LoggerMessage(12, LogLevel.Warning, "running with no control socket: {Cause}")]
    public static partial void NoControlSocket(this ILogger log, string cause);

    [LoggerMessage(13, LogLevel.Information, "stopped: {Received} frames received, {Sent} sent, dropped: {Drops}")]
    public static partial void Stopped(this ILogger log, long received, long sent, string drops);
}
