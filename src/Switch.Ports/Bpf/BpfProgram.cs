using System.Text;
using Switch.Ports.Linux;

namespace Switch.Ports.Bpf;

/// <summary>Loads and attaches programs. Every attachment is a descriptor, so none outlives the process.</summary>
internal static unsafe class BpfProgram
{
    private const int XdpType = 6;
    private const int RawTracepointType = 17;
    private const int XdpAttachment = 37;

    /// <param name="fragments">The program accepts frames that span several buffers (Linux 5.18).</param>
    public static Descriptor LoadXdp(Assembler code, bool fragments) => Load(XdpType, code, fragments ? 1 << 5 /* BPF_F_XDP_HAS_FRAGS */ : 0);

    /// <param name="native">In the driver, and not in the generic receive path.</param>
    public static Descriptor Attach(Descriptor program, Link link, bool native)
    {
        int attached = BpfCall.Invoke(BpfCommand.CreateLink, BpfCall.Pair(program.Value, link.Index), BpfCall.Pair(XdpAttachment, native ? 4 : 2));
        return attached < 0 && Errno.Last is Errno.Busy or Errno.Exists
            ? throw new PortException("another XDP program is attached: stop its owner, or remove it with 'ip link set dev NAME xdp off'", Errno.Busy)
            : new Descriptor(Errno.Check(attached, $"attach a {(native ? "native" : "generic")} XDP program", BpfCall.Capabilities));
    }

    /// <summary>Swaps the program of an attachment between two frames.</summary>
    public static void Replace(Descriptor attachment, Descriptor program) =>
        Errno.Check(BpfCall.Invoke(BpfCommand.UpdateLink, BpfCall.Pair(attachment.Value, program.Value)), "replace the XDP program");

    public static Descriptor AttachToTracepoint(Assembler code, ReadOnlySpan<byte> name)
    {
        using Descriptor program = Load(RawTracepointType, code, 0);
        fixed (byte* pointer = (byte[])[.. name, 0])
            return BpfCall.Create(BpfCommand.OpenRawTracepoint, "attach to a tracepoint", (long)pointer, program.Value);
    }

    private static Descriptor Load(int type, Assembler code, int flags)
    {
        ulong[] instructions = code.Assemble();
        int loaded = Load(type, instructions, flags, []);
        if (loaded >= 0)
            return new Descriptor(loaded);
        int errno = Errno.Last;
        if (errno == Errno.NotPermitted)
            throw Errno.Failure(errno, "load a BPF program", type == XdpType ? BpfCall.Capabilities : "CAP_PERFMON");

        // The verifier explains itself only when asked, and ends with the cause and a line of statistics.
        byte[] log = new byte[1 << 20];
        Load(type, instructions, flags, log);
        string[] lines = Encoding.ASCII.GetString(log).TrimEnd('\0').Split('\n', StringSplitOptions.RemoveEmptyEntries);
        throw lines is [.., var cause, _] ? new PortException($"the kernel refused a BPF program: {cause}", errno) : Errno.Failure(errno, "load a BPF program");
    }

    private static int Load(int type, ulong[] instructions, int flags, Span<byte> log)
    {
        fixed (ulong* code = instructions)
        fixed (byte* licence = "Dual MIT/GPL\0"u8, messages = log)
        {
            return BpfCall.Invoke(
                BpfCommand.LoadProgram,
                BpfCall.Pair(type, instructions.Length),
                (long)code,
                (long)licence,
                BpfCall.Pair(log.IsEmpty ? 0 : 1, log.Length),
                (long)messages,
                BpfCall.Pair(0, flags),
                BitConverter.ToInt32("xsr\0"u8),
                0,
                BpfCall.Pair(0, type == XdpType ? XdpAttachment : 0));
        }
    }
}
