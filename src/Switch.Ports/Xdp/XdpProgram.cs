using Switch.Ports.Bpf;
using Switch.Ports.Linux;

namespace Switch.Ports.Xdp;

/// <summary>The program on an interface that hands each frame to its queue's socket, and counts those that find none.</summary>
internal sealed class XdpProgram
{
    private readonly BpfMap _sockets;
    private readonly BpfMap _unclaimed;
    private readonly Descriptor _attached;

    /// <param name="choices">Asked for only once the maps exist, so that a missing CAP_BPF is the first complaint.</param>
    public XdpProgram(Link link, Func<XdpAttachment[]> choices, Resources resources)
    {
        _sockets = resources.Add(new BpfMap(MapType.Sockets, link.MostQueues, sizeof(int)));
        _unclaimed = resources.Add(new BpfMap(MapType.Array, 1, sizeof(long)));
        foreach (XdpAttachment choice in choices())
        {
            try
            {
                Attachment = choice;
                using Descriptor program = Load(first: _ => { });
                _attached = resources.Add(BpfProgram.Attach(program, link, choice.IsNative));
                return;
            }
            catch (PortException error) when (choice.IsNative && error.Errno != Errno.Busy)
            {
                WhyNotNative = error.Message;
            }
        }

        throw new PortException(WhyNotNative!);
    }

    public XdpAttachment Attachment { get; }

    /// <summary>The driver's last refusal, if there was one.</summary>
    public string? WhyNotNative { get; }

    /// <summary>The frames that came on a queue with no socket: one that the driver has added, or that is still being opened.</summary>
    public long Unclaimed => _unclaimed.Read<long>(0);

    public void Claim(int queue, XdpSocket socket) => _sockets.Write(queue, socket.Descriptor.Value);

    /// <summary>Swaps in a program that runs <paramref name="first"/>, and hands on what that leaves. R6 holds the context.</summary>
    public void Run(Action<Assembler> first)
    {
        using Descriptor program = Load(first);
        BpfProgram.Replace(_attached, program);
    }

    private Descriptor Load(Action<Assembler> first)
    {
        var code = new Assembler();
        code.Move(Register.R6, Register.R1);
        first(code);
        code.LoadMap(Register.R1, _sockets.Descriptor);
        code.Load(Width.Bits32, Register.R2, Register.R6, 16 /* xdp_md.rx_queue_index */);
        code.Move(Register.R3, XdpAction.Drop);
        code.Call(Helper.RedirectMap);

        var leave = new Label();
        code.JumpIf(Register.R0, Condition.Equal, XdpAction.Redirect, leave);
        code.LoadMapValue(Register.R1, _unclaimed.Descriptor);
        code.Move(Register.R2, 1);
        code.AddAtomically(Register.R1, Register.R2);
        code.Mark(leave);
        code.Exit();
        return BpfProgram.LoadXdp(code, XdpHook.Interface, Attachment.TakesFragments);
    }
}
