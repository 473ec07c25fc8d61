using System.Runtime.InteropServices;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using Switch.Dataplane.Frames;
using Switch.Dataplane.Input;
using Switch.Host.Commands;
using Switch.Ports.Live;

namespace Switch.Host.Daemon;

/// <summary>Starts, reloads and stops the switch.</summary>
internal sealed class SwitchService(DaemonOptions options, ILogger log) : IHostedService, IDisposable
{
    private readonly Lock _changing = new();
    private PosixSignalRegistration? _hangup;
    private LiveSwitch? _switch;

    public LiveSwitch Switch => _switch ?? throw new InvalidOperationException("The switch has not started.");

    public DaemonOptions Options => options;

    public long StartedAt { get; } = Clock.Now;

    public int Reloads { get; private set; }

    public Task StartAsync(CancellationToken cancellationToken)
    {
        lock (_changing)
        {
            _hangup = PosixSignalRegistration.Create(PosixSignal.SIGHUP, signal =>
            {
                signal.Cancel = true;
                Reload();
            });
            _switch = new LiveSwitch(options.Config, options.Live, log);
        }

        return Task.CompletedTask;
    }

    /// <summary>Reads the switch file again. Returns its errors, if it was refused.</summary>
    public IReadOnlyList<string> Reload()
    {
        lock (_changing)
        {
            try
            {
                _switch?.Reload(InputFile.ReadSwitch(options.Path));
                Reloads++;
                log.Reloaded(options.Path);
                return [];
            }
            catch (Exception error) when (error is InvalidInputException or IOException)
            {
                IReadOnlyList<string> errors = (error as InvalidInputException)?.Errors ?? [error.Message];
                foreach (string cause in errors)
                    log.ReloadRefused(cause);
                return errors;
            }
        }
    }

    public Task StopAsync(CancellationToken cancellationToken)
    {
        Switch.Dispose();
        PortCounters total = Switch.Inspect((_, slots) => PortCounters.Sum(slots.Select(slot => slot.Total)));
        string drops = string.Join(
            ", ",
            total.Drops.Select(drop => $"{Keyword.Of(drop.Reason)} {drop.Count}").DefaultIfEmpty("none")
        );
        log.Stopped(total.Received, total.Sent, drops);
        return Task.CompletedTask;
    }

    public void Dispose()
    {
        _switch?.Dispose();
        _hangup?.Dispose();
    }
}
