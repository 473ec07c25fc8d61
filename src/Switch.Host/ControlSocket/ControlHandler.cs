using System.Text.Json;
using Switch.Dataplane.Decision;
using Switch.Dataplane.Input;
using Switch.Host.Daemon;
using Switch.Ports.Live;
using Switch.Wire;

namespace Switch.Host.ControlSocket;

/// <summary>Carries out a control request.</summary>
internal static class ControlHandler
{
    /// <exception cref="InvalidInputException">The request, or the file to reload, is refused.</exception>
    public static async Task<byte[]> AnswerAsync(
        ControlRequest request, SwitchService service, CancellationToken stopping) => request.Command switch
        {
            ControlCommand.Status => StatusReport.Of(service),
            ControlCommand.Reload => Reload(service),
            _ => await ProbeAsync(request, service.Switch, stopping),
        };

    private static byte[] Reload(SwitchService service)
    {
        if (service.Reload() is [_, ..] errors)
            throw new InvalidInputException(errors);
        string name = service.Switch.Snapshot.Config.Name;
        return JsonOutput.Object(json => json.WriteString("reloaded", name), indented: false);
    }

    private static async Task<byte[]> ProbeAsync(ControlRequest request, LiveSwitch live, CancellationToken stopping)
    {
        var target = ProbeTarget.Resolve(request, live.Snapshot);
        var order = new ProbeOrder(target.Port, target.Epoch, target.Route, (byte)(request.Hops ?? 0), request.Size);
        var timeout = TimeSpan.FromMilliseconds(request.TimeoutMs ?? ControlRequest.DefaultTimeout);
        ProbeOutcome outcome = await live.Prober.SendAsync(order, timeout, stopping);
        return JsonOutput.Object(json => WriteOutcome(json, outcome), indented: false);
    }

    private static void WriteOutcome(Utf8JsonWriter json, ProbeOutcome outcome)
    {
        json.WriteBoolean("answered", outcome.Answer is not null);
        json.WriteKeyword<DropReason>("drop", outcome.Drop == DropReason.None ? null : outcome.Drop);
        if (outcome.Answer is { } answer)
        {
            json.WriteString("switch", answer.Switch);
            json.WriteNumber("in", answer.Ingress);
            json.WriteOptional("out", answer.Egress == Probe.NoPort ? null : answer.Egress);
            json.WriteBoolean("arrived", answer.Type == ProbeType.Arrived);
            json.WriteOptional("portDown", answer.Type == ProbeType.PortDown ? true : null);
            json.WriteOptional("portTooSmall", answer.Type == ProbeType.PortTooSmall ? true : null);
            json.WriteNumber("roundTripMs", Math.Round(outcome.RoundTrip.TotalMilliseconds, 3));
        }

        json.WriteOptional("size", outcome.Padding?.Size);
        json.WriteOptional("linkMtu", outcome.Padding?.LinkMtu);
    }
}
