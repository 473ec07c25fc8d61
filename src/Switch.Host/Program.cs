using Switch.Host.Commands;
using Switch.Host.Shell;
using Switch.Ports.Linux;

// These print for long and have nothing to clean up, so they end with their reader, as in "| head".
if (args is ["status" or "explain" or "ping" or "trace" or "bench", ..])
    Posix.EndOnBrokenPipe();
return await XsrCommand.RunAsync(args, Terminal.Standard);
