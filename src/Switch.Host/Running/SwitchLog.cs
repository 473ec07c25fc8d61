using Microsoft.Extensions.Logging;

namespace Switch.Host.Running;

internal static partial class SwitchLog
{
    [LoggerMessage(13, LogLevel.Information, "stopped: {Received} frames received, {Sent} sent, dropped: {Drops}")]
    public static partial void Stopped(this ILogger log, long received, long sent, string drops);
}
