using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Hosting.Systemd;
using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Logging.Console;
using Switch.Host.ControlSocket;

namespace Switch.Host.Daemon;

/// <summary>Wires the daemon's services together, and runs them until SIGTERM or SIGINT.</summary>
internal static class DaemonHost
{
    public static async Task RunAsync(DaemonOptions options)
    {
        HostApplicationBuilder builder = Microsoft.Extensions.Hosting.Host.CreateEmptyApplicationBuilder(
            settings: null
        );

        // A failure to start is told once, in one line, by the command. The host would add a stack trace.
        builder.Logging.AddFilter("Microsoft", LogLevel.None);
        if (Environment.GetEnvironmentVariable("JOURNAL_STREAM") is null)
        {
            builder.Logging.AddSimpleConsole(format =>
                (format.SingleLine, format.TimestampFormat) = (true, "HH:mm:ss.fff ")
            );
        }
        else
        {
            builder.Logging.AddSystemdConsole();
        }

        // A reader that stops reading the log must not stop a forwarding thread.
        builder.Services.Configure<ConsoleLoggerOptions>(console =>
            (console.LogToStandardErrorThreshold, console.QueueFullMode) = (
                LogLevel.Trace,
                ConsoleLoggerQueueFullMode.DropWrite
            )
        );
        if (Environment.GetEnvironmentVariable("NOTIFY_SOCKET") is not null)
        {
            builder
                .Services.AddSingleton<ISystemdNotifier, SystemdNotifier>()
                .AddSingleton<IHostLifetime, SystemdLifetime>();
        }

        builder
            .Services.AddSingleton(options)
            .AddSingleton(services => services.GetRequiredService<ILoggerFactory>().CreateLogger("xsr"))
            .AddSingleton<SwitchService>()
            .AddHostedService(services => services.GetRequiredService<SwitchService>())
            .AddHostedService<ControlService>();
        if (options.Metrics is not null)
            builder.Services.AddHostedService<MetricsService>();
        await builder.Build().RunAsync();
    }
}
