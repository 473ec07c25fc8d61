using System.CommandLine;
using System.Text;
using Switch.Dataplane.Configuration;
using Switch.Dataplane.Input;
using Switch.Host.Daemon;
using Switch.Ports.Live;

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
        var zeroCopy = new Option<bool>("--zero-copy") { Description = "On xdp, have cards write straight into the switch's memory. Untried on any card." };
        var spin = new Option<uint>("--spin") { Description = "Keep polling this long after each frame, for lower latency at the cost of a core.", HelpName = "MS" };
        var control = new Option<string>("--control") { Description = "The control socket. The default is /run/xsr/NAME.sock.", HelpName = "SOCKET" };
        control.Validators.Add(result =>
        {
            if (result.Tokens is [{ Value: var path }] && Encoding.UTF8.GetByteCount(path) is 0 or > 107)
                result.AddError("--control: a socket's path has 1 to 107 bytes");
        });
        var metrics = new Option<string>("--metrics") { Description = "Serve Prometheus metrics, on loopback unless an address is given.", HelpName = "[ADDRESS:]PORT" };
        var command = new Command("run", Subcommands.Describe("Run a switch.", "run s1.json", "run s1.json --backend xdp --offload --metrics 9464"))
        {
            file, backend, offload, zeroCopy, spin, control, metrics,
        };
        command.SetAction(async (parsed, _) =>
        {
            string path = parsed.GetRequiredValue(file);
            var live = new LiveOptions(parsed.GetValue(backend), parsed.GetValue(offload), parsed.GetValue(zeroCopy), TimeSpan.FromMilliseconds(parsed.GetValue(spin)));
            await DaemonHost.RunAsync(new DaemonOptions(path, InputFile.ReadSwitch(path), live)
            {
                ControlSocket = parsed.GetValue(control),
                Metrics = parsed.GetValue(metrics) is { } address ? MetricsService.ParseEndPoint(address) : null,
            });
            return ExitCode.Success;
        });
        return command;
    }
}
