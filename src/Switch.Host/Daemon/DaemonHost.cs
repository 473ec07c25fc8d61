using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Hosting.Systemd;
using Microsoft.Extensions.Logging;
using Microsoft.Extensions.Logging.Console;
using Switch.Host.ControlSocket;
using Switch.Host.Metrics;
using Switch.Host.Running;
using GenericHost = Microsoft.Extensions.Hosting.Host;

namespace Switch.Host.Daemon;

/// <summary>Wires the daemon's services together, and runs them until SIGTERM or SIGINT.</summary>
internal static class DaemonHost
{
    public static async Task RunAsync(DaemonOptions options)
    {
        HostApplicationBuilder builder = GenericHost.CreateEmptyApplicationBuilder(settings: null);
        AddLog(builder);
        if (Environment.GetEnvironmentVariable("NOTIFY_SOCKET") is not null)
        {
            builder.Services.AddSingleton<ISystemdNotifier, SystemdNotifier>();
            builder.Services.AddSingleton<IHostLifetime, SystemdLifetime>();
        }

        AddSwitch(builder.Services, options);
        AddServers(builder.Services, options);
        await builder.Build().RunAsync();
    }

    private static void AddLog(HostApplicationBuilder builder)
    {
        // A failure to start is told once, in one line, by the command. The host would add a stack trace.
        builder.Logging.AddFilter("Microsoft", LogLevel.None);
        if (Environment.GetEnvironmentVariable("JOURNAL_STREAM") is null)
        {
            builder.Logging.AddSimpleConsole(format =>
            {
                format.SingleLine = true;
                format.TimestampFormat = "HH:mm:ss.fff ";
            });
        }
        else
        {
            builder.Logging.AddSystemdConsole();
        }

        builder.Services.Configure<ConsoleLoggerOptions>(console =>
        {
            console.LogToStandardErrorThreshold = LogLevel.Trace;

            // A reader that stops reading the log must not stop a forwarding thread.
            console.QueueFullMode = ConsoleLoggerQueueFullMode.DropWrite;
        });
        builder.Services.AddSingleton(made => made.GetRequiredService<ILoggerFactory>().CreateLogger("xsr"));
    }

    private static void AddSwitch(IServiceCollection services, DaemonOptions options)
    {
        services.AddSingleton(made => new SwitchService(options.Config, options.Live, LogOf(made)));
        services.AddSingleton(made => new FileReloader(options.Path, SwitchOf(made), LogOf(made)));

        // Services start in this order. The reloader is first, or a SIGHUP while the ports open would end the process.
        services.AddHostedService(ReloaderOf);
        services.AddHostedService(SwitchOf);
    }

    private static void AddServers(IServiceCollection services, DaemonOptions options)
    {
        string name = options.Config.Name;
        services.AddSingleton(made => new SocketHandler(SwitchOf(made), ReloaderOf(made)));
        services.AddHostedService(made =>
        {
            SocketHandler handler = made.GetRequiredService<SocketHandler>();
            return new ControlSocketService(options.ControlSocket, name, handler, LogOf(made));
        });
        if (options.Metrics is { } endPoint)
            services.AddHostedService(made => new MetricsService(endPoint, SwitchOf(made)));
    }

    private static ILogger LogOf(IServiceProvider made) => made.GetRequiredService<ILogger>();

    private static SwitchService SwitchOf(IServiceProvider made) => made.GetRequiredService<SwitchService>();

    private static FileReloader ReloaderOf(IServiceProvider made) => made.GetRequiredService<FileReloader>();
}
