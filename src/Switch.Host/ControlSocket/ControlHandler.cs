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
    public static async Task<byte[]> AnswerAsync(ControlRequest request, SwitchService service, CancellationToken stopping)
    {
        if (request.Command == ControlCommand.Status)
            return StatusReport.Of(service);
        if (request.Command == ControlCommand.Reload)
        {
            return service.Reload() is [_, ..] errors
                ? throw new InvalidInputException(errors)
                : JsonOutput.Object(json => json.WriteString("reloaded", service.Switch.Snapshot.Config.Name), indented: false);
        }

        var target = ProbeTarget.Resolve(request, service.Switch.Snapshot);
        ProbeOutcome outcome = await service.Switch.Prober.SendAsync(
            target.Port, target.Epoch, (byte)(request.Hops ?? 0), target.Route, TimeSpan.FromMilliseconds(request.TimeoutMs ?? 1000), stopping);
        return JsonOutput.Object(
            json =>
            {
                json.WriteBoolean("answered", outcome.Answer is not null);
                json.WriteKeyword<DropReason>("drop", outcome.Drop == DropReason.None ? null : outcome.Drop);
                if (outcome.Answer is not { } answer)
                    return;
                json.WriteString("switch", answer.Switch);
                json.WriteNumber("in", answer.Ingress);
                json.WriteOptional("out", answer.Egress == Probe.NoPort ? null : answer.Egress);
                json.WriteBoolean("arrived", answer.Type == ProbeType.Arrived);
                json.WriteOptional("portDown", answer.Type == ProbeType.PortDown ? true : null);
                json.WriteNumber("roundTripMs", Math.Round(outcome.RoundTrip.TotalMilliseconds, 3));
            },
            indented: false);
    }
}
