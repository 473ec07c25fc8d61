using Switch.Dataplane.Configuration;
using Switch.Ports.Bpf;
using Switch.Ports.Linux;
using Switch.Ports.Xdp;

namespace Switch.Ports.Offload;

/// <summary>
/// The maps of the ports, by id. They outlast reloads, so the counters do too. A redirect can fail after the program
/// has returned, and most drivers count that nowhere, so two tracepoints do. If the link has gone they also close the
/// port at once, so that the next frame goes up to the daemon, which can send it back.
/// </summary>
internal sealed class OffloadMaps : IDisposable
{
    public const int Ports = SwitchConfig.MaxPortId + 1;

    // The positions of a port's counters.
    public const int Received = 0;
    public const int ReceivedBytes = 1;
    public const int Sent = 2;
    public const int SentBytes = 3;
    public const int Refused = 4;
    public const int DriverFull = 5;

    // What the tracepoints' programs keep across calls.
    private const Register PortId = Register.R7;
    private const Register Error = Register.R8;

    private readonly Resources _resources;

    // For each CPU, the port whose driver it is handing frames to, plus 1. It is 0 while they are another program's.
    private readonly BpfMap _handingTo;

    public OffloadMaps(Resources resources)
    {
        _resources = resources;
        Devices = resources.Add(new BpfMap(MapType.Devices, Ports, 2 * sizeof(int)));
        Limits = resources.Add(new BpfMap(MapType.Array, 1, Ports * sizeof(int)));
        Counters = resources.Add(new BpfMap(MapType.ArrayPerCpu, Ports, (DriverFull + 1) * sizeof(long)));
        _handingTo = resources.Add(new BpfMap(MapType.ArrayPerCpu, 1, sizeof(long)));
        resources.Add(BpfProgram.AttachToTracepoint(CountRefusals(), "xdp_redirect_err"u8));
        resources.Add(BpfProgram.AttachToTracepoint(CountDriverDrops(), "xdp_devmap_xmit"u8));
    }

    public BpfMap Devices { get; }

    /// <summary>
    /// The longest frame that each port sends from the kernel, or 0 if its frames go through userspace.
    /// </summary>
    public BpfMap Limits { get; }

    public BpfMap Counters { get; }

    /// <summary>Lets the kernel send by a port.</summary>
    public void AddDevice(int id, XdpPort port)
    {
        using Descriptor program = BpfProgram.LoadXdp(
            NotePort(id),
            XdpHook.DeviceMap,
            port.Program.Attachment.TakesFragments
        );
        Devices.Write(id, port.Link.Index, program.Value);
    }

    public void Dispose() => _resources.Dispose();

    private static void LoadArgument(Assembler code, Register target, int position) =>
        code.Load(Width.Bits64, target, Register.R1, position * sizeof(long));

    private static Assembler Finish(Assembler code, Label leave, int result)
    {
        code.Mark(leave);
        code.Move(Register.R0, result);
        code.Exit();
        return code;
    }

    // The kernel refuses a frame before it reaches the driver, as when a veth's peer has just lost its own program.
    private Assembler CountRefusals()
    {
        const int ErrorArgument = 3;
        const int MapArgument = 5;
        const int KeyArgument = 6;
        var code = new Assembler();
        var leave = new Label();
        LoadArgument(code, Register.R2, MapArgument);
        code.JumpIf(Register.R2, Condition.NotEqual, Devices.Id, leave);
        LoadArgument(code, PortId, KeyArgument);
        LoadArgument(code, Error, ErrorArgument);
        code.Lookup(Counters.Descriptor, PortId, leave);
        code.Count(Refused * sizeof(long), 1);
        ClosePortIfLinkIsGone(code, leave);
        return Finish(code, leave, result: 0);
    }

    // The kernel runs this on a bunch of frames, hands the bunch to the driver, and passes the tracepoint, all on one
    // CPU.
    private Assembler NotePort(int id)
    {
        var code = new Assembler();
        var leave = new Label();
        code.Move(Register.R2, 0);
        code.Lookup(_handingTo.Descriptor, Register.R2, leave);
        code.Move(Register.R1, id + 1);
        code.Store(Width.Bits64, Register.R0, 0, Register.R1);
        return Finish(code, leave, XdpAction.Pass);
    }

    // The tracepoint says how many the driver left, but names the interface only by a kernel address.
    private Assembler CountDriverDrops()
    {
        const int DropsArgument = 3;
        const int ErrorArgument = 4;
        const Register Drops = Register.R6;
        var code = new Assembler();
        var leave = new Label();
        LoadArgument(code, Drops, DropsArgument);
        LoadArgument(code, Error, ErrorArgument);
        code.Move(Register.R2, 0);
        code.Lookup(_handingTo.Descriptor, Register.R2, leave);
        code.Load(Width.Bits64, PortId, Register.R0, 0);
        code.Move(Register.R1, 0);
        code.Store(Width.Bits64, Register.R0, 0, Register.R1);
        code.JumpIf(Drops, Condition.Equal, 0, leave);
        code.JumpIf(PortId, Condition.Equal, 0, leave);
        code.Add(PortId, -1);
        code.Lookup(Counters.Descriptor, PortId, leave);
        code.Count(DriverFull * sizeof(long), Drops);
        ClosePortIfLinkIsGone(code, leave);
        return Finish(code, leave, result: 0);
    }

    // The daemon opens it again at its next look, if the link is there.
    private void ClosePortIfLinkIsGone(Assembler code, Label leave)
    {
        // The argument is a negative errno in 32 bits.
        const int LowBits = 0xFFFF;
        var close = new Label();
        code.Compute(Operation.And, Error, LowBits);
        code.JumpIf(Error, Condition.Equal, -Errno.NetworkDown & LowBits, close);
        code.JumpIf(Error, Condition.NotEqual, -Errno.NoAddress & LowBits, leave);

        code.Mark(close);
        code.Compute(Operation.And, PortId, SwitchConfig.MaxPortId);
        code.Compute(Operation.ShiftLeft, PortId, 2);
        code.LoadMapValue(Register.R1, Limits.Descriptor);
        code.Add(Register.R1, PortId);
        code.Move(Register.R2, 0);
        code.Store(Width.Bits32, Register.R1, 0, Register.R2);
    }
}
