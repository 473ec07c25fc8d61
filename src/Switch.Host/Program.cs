using Switch.Host.Commands;

return await XsrCommand.RunAsync(args, Terminal.Standard);
