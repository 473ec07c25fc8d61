using Microsoft.Extensions.Logging;

namespace Switch.Host.ControlSocket;

internal static partial class ControlSocketLog
{
    [LoggerMessage(12, LogLevel.Warning, "running with no control socket: {Cause}")]
    public static partial void NoControlSocket(this ILogger log, string cause);
}
