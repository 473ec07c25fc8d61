using System.Net;
using Microsoft.Extensions.Logging;
using Switch.Dataplane.Configuration;
using Switch.Dataplane.Edge;
using Switch.Dataplane.Input;

namespace Switch.Ports.Live;

/// <summary>Tells the log what changes about the ports, and nothing twice.</summary>
internal sealed class PortReporter(ILogger log)
{
    public void Opened(PortSlot slot, OpenPort port) =>
        Tell(slot, $"{Keyword.Of(port.Backend)} ({port.Mode}){(slot.Note is null ? "" : $", chosen by auto: {slot.Note}")}");

    public void OffloadChanged(PortSlot slot) =>
        Tell(slot, slot.Offload!.Reason is { } reason ? $"{(slot.Offload.Receives ? "sends from" : "stays in")} userspace: {reason}" : "offloaded to the kernel");

    public void Advise(PortSlot[] slots, EdgeRoutes? edge, ILookup<int, IPAddress> addresses)
    {
        int wrappedMtu = slots.Where(slot => slot.Config.Role == PortRole.Access).Max(slot => slot.Link?.Mtu + edge?.Overhead) ?? 0;
        foreach (PortSlot slot in slots)
        {
            HashSet<string> warnings = [.. PortAdvice.For(slot, slot.Config.Role == PortRole.Core ? wrappedMtu : 0, addresses)];
            foreach (string advice in warnings.Except(slot.Warnings))
                log.PortWarning(slot.Config.Id, slot.Config.Interface, advice);
            if (warnings.Count == 0 && slot.Warnings.Count > 0)
                Tell(slot, "up, and in order");
            slot.Warnings = warnings;
        }
    }

    public void TellLosses(PortSlot slot)
    {
        foreach (string loss in PortAdvice.For(slot.Total.MergeObstacles, slot.Config.Interface))
        {
            if (slot.Losses.Contains(loss))
                continue;
            slot.Losses.Add(loss);
            log.PortWarning(slot.Config.Id, slot.Config.Interface, loss);
        }
    }

    private void Tell(PortSlot slot, string news) => log.PortNews(slot.Config.Id, slot.Config.Interface, news);
}
