using Switch.Dataplane.Configuration;
using Switch.Ports.Bpf;
using Switch.Ports.Linux;

namespace Switch.Ports.Offload;

/// <summary>The maps of the ports, by id. They outlast reloads, so the counters do too.</summary>
internal sealed class OffloadMaps : IDisposable
{
    public const int Ports = SwitchConfig.MaxPortId + 1;

    // The positions of a port's counters.
    public const int Received = 0, ReceivedBytes = 1, Sent = 2, SentBytes = 3, Refused = 4;

    private readonly Resources _resources;

    public OffloadMaps(Resources resources)
    {
        _resources = resources;
        Devices = resources.Add(new BpfMap(MapType.Devices, Ports, sizeof(int)));
        Limits = resources.Add(new BpfMap(MapType.Array, 1, Ports * sizeof(int)));
        Counters = resources.Add(new BpfMap(MapType.ArrayPerCpu, Ports, (Refused + 1) * sizeof(long)));
        resources.Add(BpfProgram.AttachToTracepoint(CountRefusals(), "xdp_redirect_err"u8));
    }

    public BpfMap Devices { get; }

    /// <summary>The longest frame that each port sends from the kernel, or 0 if its frames go through userspace.</summary>
    public BpfMap Limits { get; }

    public BpfMap Counters { get; }

    public void Dispose() => _resources.Dispose();

    // A redirect can fail after the program has returned, as when a veth's peer has just lost its own program.
    // Only this tracepoint tells. Its sixth and seventh arguments are the map and the key.
    private Assembler CountRefusals()
    {
        var code = new Assembler();
        var leave = new Label();
        code.Load(Width.Bits64, Register.R2, Register.R1, 5 * sizeof(long));
        code.JumpIf(Register.R2, Condition.NotEqual, Devices.Id, leave);
        code.Load(Width.Bits64, Register.R2, Register.R1, 6 * sizeof(long));
        code.Lookup(Counters.Descriptor, Register.R2, leave);
        code.Count(Refused * sizeof(long), 1);
        code.Mark(leave);
        code.Move(Register.R0, 0);
        code.Exit();
        return code;
    }
}
