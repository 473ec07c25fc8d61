using System.Net;
using Microsoft.Extensions.Logging;
using Switch.Dataplane.Configuration;
using Switch.Dataplane.Forwarding;
using Switch.Dataplane.Input;
using Switch.Ports.Linux;
using Switch.Ports.Offload;

namespace Switch.Ports.Live;

/// <summary>Makes the open ports agree with the configuration and with the interfaces as they are now. One thread at a time.</summary>
internal sealed class PortSet : IDisposable
{
    private readonly LinkTable _links = new();
    private readonly Worker[] _workers;
    private readonly Backend? _backend;
    private readonly KernelOffload? _offload;
    private readonly ILogger _log;

    public PortSet(Snapshot snapshot, Worker[] workers, LiveOptions options, ILogger log)
    {
        (Snapshot, _workers, _backend, _log) = (snapshot, workers, options.Backend, log);
        _offload = options.Offload ? new KernelOffload(_links) : null;
        Slots = [.. snapshot.Config.Ports.Select(port => new PortSlot(port, workers.Length))];
    }

    public Snapshot Snapshot { get; private set; }

    public PortSlot[] Slots { get; private set; }

    public int? FeaturesGroup => _offload?.ChangesGroup;

    /// <summary>Opens what exists. Throws if that is nothing, or if a port fails for a reason that waiting will not mend.</summary>
    public void Start()
    {
        Refresh(Slots);
        if (Slots.All(slot => slot.Link is null))
            throw new PortException(Slots.Length == 1 ? PortAdvice.Missing(Slots[0].Config.Interface) : PortAdvice.Missing(string.Join(", ", Slots.Take(8).Select(slot => slot.Config.Interface))));
        if (Open(Slots, Snapshot.Config).FirstOrDefault(failure => failure.Error.Errno != Errno.NetworkDown) is ({ } slot, { } error))
            throw new PortException($"port {slot.Config.Id} ({slot.Config.Interface}): {error.Message}");
        Publish();
        Report();
    }

    /// <summary>Follows the interfaces.</summary>
    public void Reconcile()
    {
        Collect();
        bool changed = Refresh(Slots);
        Close([.. Slots.Where(slot => slot.Port is { } port && (slot.Link is null || !port.Suits(slot.Link) || slot.OpenedAs != (BackendOf(slot, Snapshot.Config), slot.Config.Role)))]);
        changed |= Slots.Any(CanOpen);
        Open(Slots, Snapshot.Config);
        if (changed)
            Publish();
        else
            UpdateOffload();
        Report();
    }

    /// <summary>Moves to a new configuration. New ports are opened first, so the swap is one step; ports that stay are not touched.</summary>
    public void Reload(Snapshot next)
    {
        Dictionary<string, PortSlot> old = Slots.ToDictionary(slot => slot.Config.Interface);
        PortSlot[] slots = [.. next.Config.Ports.Select(port => old.GetValueOrDefault(port.Interface) ?? new PortSlot(port, _workers.Length))];
        foreach ((PortSlot slot, PortConfig port) in slots.Zip(next.Config.Ports))
            (slot.Config, slot.FailedOn) = (port, null);
        Refresh(slots);
        Open(slots, next.Config);

        PortSlot[] removed = [.. Slots.Except(slots).Where(slot => slot.Port is not null)];
        (Snapshot, Slots) = (next, slots);
        Publish();
        PortOpener.Close([.. removed.Select(slot => slot.Abandon())]);
        Reconcile();
    }

    /// <summary>Brings the counters that the kernel keeps up to date.</summary>
    public void Collect()
    {
        _offload?.Collect();
        foreach (PortSlot slot in Slots)
        {
            slot.CollectKernelDrops();
            slot.SampleRates(Worker.Now);
        }
    }

    /// <summary>The workers must have stopped.</summary>
    public void Dispose()
    {
        Collect();
        PortOpener.Close([.. Slots.Where(slot => slot.Port is not null).Select(slot => slot.Abandon())]);
        _offload?.Dispose();
        _links.Dispose();
    }

    private static bool CanOpen(PortSlot slot) => slot is { Port: null, Link: not null } && slot.Link != slot.FailedOn;

    private Backend BackendOf(PortSlot slot, SwitchConfig config) => slot.Config.Backend ?? _backend ?? config.Backend ?? Backend.Auto;

    private bool Refresh(PortSlot[] slots)
    {
        bool changed = false;
        foreach (PortSlot slot in slots)
        {
            Link? link = _links.Find(slot.Config.Interface);
            changed |= link != slot.Link;
            slot.Link = link;
        }

        return changed;
    }

    private List<(PortSlot Slot, PortException Error)> Open(PortSlot[] slots, SwitchConfig config)
    {
        SpillBuffer[] spills = [.. _workers.Select(worker => worker.Spill)];
        (int Index, PortSlot Slot)[] closed = [.. slots.Index().Where(entry => CanOpen(entry.Item))];
        List<(PortSlot, PortException)> failures = [];
        if (closed.Length == 0)
            return failures;

        (PortRequest, Backend)[] requests = [.. closed.Select(entry =>
            (new PortRequest(entry.Slot.Link!, entry.Slot.Config.Role == PortRole.Access, entry.Index, spills), BackendOf(entry.Slot, config)))];
        foreach ((PortSlot slot, Opening opening) in closed.Select(entry => entry.Slot).Zip(PortOpener.Open(requests, _links, _offload is not null)))
        {
            slot.Note = opening.Error?.Message ?? opening.Note;
            if (opening.Port is { } port)
            {
                slot.Adopt(port, BackendOf(slot, config));
                Tell(slot, $"{Keyword.Of(port.Backend)} ({port.Mode}){(opening.Note is null ? "" : $", chosen by auto: {opening.Note}")}");
            }
            else
            {
                slot.FailedOn = slot.Link;
                failures.Add((slot, opening.Error!));
            }
        }

        return failures;
    }

    private void Close(PortSlot[] slots)
    {
        if (slots.Length == 0)
            return;
        OpenPort[] ports = [.. slots.Select(slot => slot.Abandon())];
        Publish();
        PortOpener.Close(ports);
    }

    private void Publish()
    {
        for (int i = 0; i < _workers.Length; i++)
            _workers[i].Configure(Snapshot, Slots.ToDictionary(slot => slot.Config.Id, slot => slot.BindingFor(i)));
        UpdateOffload();
    }

    private void UpdateOffload()
    {
        OffloadState?[] before = [.. Slots.Select(slot => slot.Offload)];
        _offload?.Update(Snapshot.Forwarder, Slots);
        foreach (PortSlot slot in Slots.Where((slot, i) => slot.Offload != before[i]))
            Tell(slot, slot.Offload!.Reason is { } reason ? $"{(slot.Offload.Receives ? "sends from" : "stays in")} userspace: {reason}" : "offloaded to the kernel");
    }

    private void Report()
    {
        ILookup<int, IPAddress> addresses = _links.Addresses();
        foreach (PortSlot slot in Slots)
        {
            HashSet<string> warnings = [.. PortAdvice.For(slot, addresses, _links)];
            foreach (string advice in warnings.Except(slot.Warnings))
                _log.PortWarning(slot.Config.Id, slot.Config.Interface, advice);
            if (warnings.Count == 0 && slot.Warnings.Count > 0)
                Tell(slot, "up, and in order");
            slot.Warnings = warnings;
        }
    }

    private void Tell(PortSlot slot, string news) => _log.PortNews(slot.Config.Id, slot.Config.Interface, news);
}
