using Microsoft.Extensions.Logging;

namespace Switch.Host.Daemon;

internal static partial class ReloadLog
{
    [LoggerMessage(10, LogLevel.Information, "reloaded {Path}")]
    public static partial void Reloaded(this ILogger log, string path);

    [LoggerMessage(11, LogLevel.Error, "reload refused, and the old configuration runs on: {Error}")]
    public static partial void ReloadRefused(this ILogger log, string error);
}
