using System.Buffers.Binary;
using Switch.Dataplane.Configuration;
using Switch.Ports.Bpf;
using Switch.Wire;
using static Switch.Ports.Bpf.Register;

namespace Switch.Ports.Offload;

/// <summary>
/// The unicast decision of one ingress port, in eBPF. It forwards or it falls through, with the frame untouched, to
/// the code that follows it. It never drops, so userspace stays the reference and names every reason.
/// </summary>
internal sealed class OffloadProgram(Assembler code, OffloadTables tables, OffloadMaps maps, int ingress)
{
    private const Register Context = R6;
    private const Register Header = R7;
    private const Register End = R8;
    private const Register Egress = R9;

    // Stack slots: the frame's length, and that length less the tag that may go beyond the MTU.
    private const int LengthSlot = -16;
    private const int UntaggedSlot = -24;

    private readonly Label _userspace = new();

    public void Emit()
    {
        FindHeader();
        FindMatrix();
        Multiply();
        Redirect();
        code.Mark(_userspace);
    }

    // A 16-bit field of the frame, as a load sees it.
    private static int OnWire(int value) => BinaryPrimitives.ReverseEndianness((ushort)value);

    // Leaves for userspace unless the frame has this many bytes from Header on. The verifier insists before any read.
    private void Require(int bytes)
    {
        code.Move(R1, Header);
        code.Add(R1, bytes);
        code.JumpIf(R1, Condition.Above, End, _userspace);
    }

    private void FindHeader()
    {
        // A driver may give even a short frame in parts, which not every other driver can send.
        code.Move(R1, Context);
        code.Call(Helper.FrameLength);
        code.Load(Width.Bits32, Header, Context, 0 /* xdp_md.data */);
        code.Load(Width.Bits32, End, Context, 4 /* xdp_md.data_end */);
        code.Move(R3, End);
        code.Compute(Operation.Subtract, R3, Header);
        code.JumpIf(R3, Condition.NotEqual, R0, _userspace);
        code.Store(Width.Bits64, Stack, LengthSlot, R3);
        code.Store(Width.Bits64, Stack, UntaggedSlot, R3);

        Label found = new(), typed = new(), ipv6 = new();
        Require(Ethernet.HeaderLength);
        code.Load(Width.Bits16, R2, Header, Ethernet.TypeOffset);
        code.Add(Header, Ethernet.HeaderLength);
        code.JumpIf(R2, Condition.Equal, OnWire(tables.Carriers.EtherType), found);
        for (int tag = 0; tag < 2; tag++)
        {
            var tagged = new Label();
            code.JumpIf(R2, Condition.Equal, OnWire(Ethernet.ServiceTag), tagged);
            code.JumpIf(R2, Condition.NotEqual, OnWire(Ethernet.CustomerTag), typed);
            if (tag == 0)
            {
                code.Add(R3, -Ethernet.TagLength);
                code.Store(Width.Bits64, Stack, UntaggedSlot, R3);
            }

            code.Mark(tagged);
            Require(Ethernet.TagLength);
            code.Load(Width.Bits16, R2, Header, 2);
            code.Add(Header, Ethernet.TagLength);
        }

        code.Mark(typed);
        code.JumpIf(R2, Condition.Equal, OnWire(tables.Carriers.EtherType), found);
        code.JumpIf(R2, Condition.Equal, OnWire(Ethernet.Ipv6), ipv6);
        code.JumpIf(R2, Condition.NotEqual, OnWire(Ethernet.Mpls), _userspace);
        SkipMpls();
        code.Jump(found);
        code.Mark(ipv6);
        SkipIpv6();
        code.Mark(found);
    }

    private void SkipMpls()
    {
        Require(FrameParser.MplsEntryLength);
        code.Load(Width.Bits32, R2, Header, 0);

        // In memory order: the label and the bottom-of-stack bit, without the traffic class and the TTL.
        code.Compute(Operation.And, R2, 0x00F1_FFFF);
        code.JumpIf(R2, Condition.NotEqual, BinaryPrimitives.ReverseEndianness((tables.Carriers.MplsLabel << 12) | 0x100), _userspace);
        code.Add(Header, FrameParser.MplsEntryLength);
    }

    // Takes the XSR option only where it is the first, as every sender of ours puts it.
    private void SkipIpv6()
    {
        const int Options = IpPacket.V6HeaderLength;
        Require(Options + 4 + XsrHeader.FixedLength);
        code.Load(Width.Bits8, R2, Header, 6);
        code.JumpIf(R2, Condition.NotEqual, FrameParser.HopByHop, _userspace);
        code.Load(Width.Bits8, R2, Header, Options + 2);
        code.JumpIf(R2, Condition.NotEqual, FrameParser.XsrOption, _userspace);

        // The option is exactly the XSR header, and lies within a Hop-by-Hop header that lies within the frame.
        code.Load(Width.Bits8, R2, Header, Options + 3);
        code.Load(Width.Bits8, R3, Header, Options + 4 + 3);
        code.Add(R3, XsrHeader.FixedLength);
        code.JumpIf(R2, Condition.NotEqual, R3, _userspace);
        code.Load(Width.Bits8, R3, Header, Options + 1);
        code.Add(R3, 1);
        code.Compute(Operation.ShiftLeft, R3, 3);
        code.Add(R2, 4);
        code.JumpIf(R2, Condition.Above, R3, _userspace);
        code.Add(Header, Options);
        code.Add(R3, Header);
        code.JumpIf(R3, Condition.Above, End, _userspace);
        code.Add(Header, 4);
    }

    // Leaves the matrix's table in R0, and the route's length in R2.
    private void FindMatrix()
    {
        Require(XsrHeader.FixedLength + 1);
        code.Load(Width.Bits8, R2, Header, XsrHeader.HopsOffset);
        code.JumpIf(R2, Condition.Equal, 1, _userspace);
        code.Load(Width.Bits8, R2, Header, 0);
        code.JumpIf(R2, Condition.AnyBit, 0xFC /* any version or kind but 0 */, _userspace);
        code.Compute(Operation.ShiftLeft, R2, 8);
        code.Load(Width.Bits8, R3, Header, XsrHeader.FixedLength);
        code.Compute(Operation.Or, R2, R3);
        code.Compute(Operation.ShiftRight, R2, 8 - tables.Epsilon);
        code.Lookup(tables.Matrices.Descriptor, R2, _userspace);

        code.Load(Width.Bits8, R2, Header, 3);
        code.Load(Width.Bits16, R3, R0, OffloadTables.LengthOffset);
        code.JumpIf(R2, Condition.Equal, 0, _userspace);
        code.JumpIf(R2, Condition.Above, R3, _userspace);
    }

    // Leaves the output port's id in Egress.
    private void Multiply()
    {
        var done = new Label();
        code.Move(Egress, 0);
        for (int i = 0; i < OffloadTables.LongestRoute; i++)
        {
            Require(XsrHeader.FixedLength + i + 1);
            code.Load(Width.Bits8, R3, Header, XsrHeader.FixedLength + i);
            code.Add(R3, R3);
            code.Add(R3, R0);
            code.Load(Width.Bits16, R3, R3, i * 256 * sizeof(ushort));
            code.Compute(Operation.Xor, Egress, R3);
            code.JumpIf(R2, Condition.Equal, i + 1, done);
        }

        code.Mark(done);
        if (tables.Code is { } prefixCode)
        {
            code.Compute(Operation.And, Egress, (1 << tables.LabelBits) - 1);
            code.Add(Egress, Egress);
            code.LoadMapValue(R1, prefixCode.Descriptor);
            code.Add(R1, Egress);
            code.Load(Width.Bits16, Egress, R1, 0);
        }

        code.JumpIf(Egress, Condition.Equal, 0, _userspace);
        code.Compute(Operation.Xor, Egress, ingress);
        code.Compute(Operation.And, Egress, SwitchConfig.MaxPortId);
    }

    private void Redirect()
    {
        code.Move(R2, Egress);
        code.Compute(Operation.ShiftLeft, R2, 2);
        code.LoadMapValue(R1, maps.Limits.Descriptor);
        code.Add(R1, R2);
        code.Load(Width.Bits32, R1, R1, 0);
        code.Load(Width.Bits64, R2, Stack, UntaggedSlot);
        code.JumpIf(R2, Condition.Above, R1, _userspace);

        code.LoadMap(R1, maps.Devices.Descriptor);
        code.Move(R2, Egress);
        code.Move(R3, 0);
        code.Call(Helper.RedirectMap);
        code.JumpIf(R0, Condition.NotEqual, XdpAction.Redirect, _userspace);

        // From here on the frame is ours.
        Label uncounted = new(), leave = new();
        code.Load(Width.Bits8, R2, Header, XsrHeader.HopsOffset);
        code.JumpIf(R2, Condition.Equal, 0, uncounted);
        code.Add(R2, -1);
        code.Store(Width.Bits8, Header, XsrHeader.HopsOffset, R2);
        code.Mark(uncounted);

        const Register Length = R8;
        code.Load(Width.Bits64, Length, Stack, LengthSlot);
        code.Lookup(maps.Counters.Descriptor, Egress, leave);
        code.Count(OffloadMaps.Sent * sizeof(long), 1);
        code.Count(OffloadMaps.SentBytes * sizeof(long), Length);
        code.Move(R2, ingress);
        code.Lookup(maps.Counters.Descriptor, R2, leave);
        code.Count(OffloadMaps.Received * sizeof(long), 1);
        code.Count(OffloadMaps.ReceivedBytes * sizeof(long), Length);
        code.Mark(leave);
        code.Move(R0, XdpAction.Redirect);
        code.Exit();
    }
}
