using System.Runtime.InteropServices;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using Switch.Dataplane.Input;
using Switch.Host.Files;
using Switch.Host.Running;

namespace Switch.Host.Daemon;

/// <summary>Reads the switch file again, on SIGHUP or when asked, and hands it to the switch.</summary>
internal sealed class FileReloader(string path, SwitchService service, ILogger log)
    : IReloader,
        IHostedService,
        IDisposable
{
    // Held from the read to the change, so that an older reading never replaces a newer one.
    private readonly Lock _reloading = new();
    private PosixSignalRegistration? _hangup;

    public Task StartAsync(CancellationToken cancellationToken)
    {
        _hangup = PosixSignalRegistration.Create(PosixSignal.SIGHUP, HandleHangup);
        return Task.CompletedTask;
    }

    public IReadOnlyList<string> Reload()
    {
        lock (_reloading)
        {
            try
            {
                service.Apply(InputFile.ReadSwitch(path));
                log.Reloaded(path);
                return [];
            }
            catch (InvalidInputException error)
            {
                return Refuse(error.Errors);
            }
            catch (IOException error)
            {
                return Refuse([error.Message]);
            }
        }
    }

    public Task StopAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    public void Dispose() => _hangup?.Dispose();

    private void HandleHangup(PosixSignalContext signal)
    {
        signal.Cancel = true;
        Reload();
    }

    private IReadOnlyList<string> Refuse(IReadOnlyList<string> errors)
    {
        foreach (string error in errors)
            log.ReloadRefused(error);
        return errors;
    }
}
