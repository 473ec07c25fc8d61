using System.CommandLine;
using Switch.Dataplane.Configuration;
using Switch.Dataplane.Input;
using Switch.Host.Daemon;

namespace Switch.Host.Commands;

internal static class RunCommand
{
    public static Command Create()
    {
        var file = new Argument<string>("SWITCH.json") { Description = "The switch file. SIGHUP reads it again." };
        var backend = new Option<Backend?>("--backend") { Description = "The back end of ports that name none.", HelpName = "auto|pcap|packet|xdp" };
        backend.Validators.Add(result =>
        {
            if (result.Tokens is [{ Value: var text }] && !Keyword.TryParse(text, out Backend _))
                result.AddError($"--backend: expected {Keyword.List<Backend>()}");
        });
        var offload = new Option<bool>("--offload") { Description = "Forward unicast between core ports inside the kernel, with XDP." };
        var control = new Option<string>("--control") { Description = "The control socket. The default is /run/xsr/NAME.sock.", HelpName = "SOCKET" };
        var metrics = new Option<string>("--metrics") { Description = "Serve Prometheus metrics, on loopback unless an address is given.", HelpName = "[ADDRESS:]PORT" };
        var command = new Command("run", Subcommands.Describe("Run a switch.", "run s1.json", "run s1.json --backend xdp --offload --metrics 9464"))
        {
            file, backend, offload, control, metrics,
        };
        command.SetAction(async (parsed, _) =>
        {
            string path = parsed.GetRequiredValue(file);
            await DaemonHost.RunAsync(new DaemonOptions(path, InputFile.ReadSwitch(path))
            {
                Backend = parsed.GetValue(backend),
                Offload = parsed.GetValue(offload),
                ControlSocket = parsed.GetValue(control),
                Metrics = parsed.GetValue(metrics) is { } address ? MetricsService.ParseEndPoint(address) : null,
            });
            return ExitCode.Success;
        });
        return command;
    }
}
