using Switch.Ports.Bpf;
using static Switch.Ports.Bpf.Register;

namespace Switch.Tests.Ports;

/// <summary>The expected bytes follow the encoding in RFC 9669.</summary>
public class AssemblerTests
{
    [Fact]
    public void Each_kind_of_instruction_has_its_encoding()
    {
        var code = new Assembler();
        code.Move(R6, R1);
        code.Add(R2, -4);
        code.Compute(Operation.Xor, R9, R3);
        code.Compute(Operation.ShiftRight, R2, 8);
        code.Load(Width.Bits16, R3, R7, 12);
        code.Store(Width.Bits64, Stack, -16, R3);
        code.LoadMap(R1, 5);
        code.LoadMapValue(R1, 6);
        code.Call(Helper.RedirectMap);
        code.Exit();
        Assert.Equal(
            [
                "bf16000000000000",
                "07020000fcffffff",
                "af39000000000000",
                "7702000008000000",
                "69730c0000000000",
                "7b3af0ff00000000",
                "1811000005000000",
                "0000000000000000",
                "1821000006000000",
                "0000000000000000",
                "8500000033000000",
                "9500000000000000",
            ],
            Listing(code)
        );
    }

    [Fact]
    public void Jumps_count_from_the_next_instruction_and_a_wide_load_counts_twice()
    {
        var code = new Assembler();
        Label top = new(),
            end = new();
        code.Mark(top);
        code.JumpIf(R1, Condition.Above, R8, end);
        code.LoadMap(R1, 0);
        code.JumpIf(R2, Condition.NotEqual, 7, top);
        code.Jump(end);
        code.Mark(end);
        Assert.Equal(
            ["2d81040000000000", "1811000000000000", "0000000000000000", "5502fcff07000000", "0500000000000000"],
            Listing(code)
        );
    }

    [Fact]
    public void An_unmarked_label_or_an_offset_too_far_is_an_error()
    {
        var code = new Assembler();
        Assert.Throws<OverflowException>(() => code.Load(Width.Bits8, R0, R1, 40_000));
        code.Jump(new Label());
        Assert.Throws<InvalidOperationException>(code.Assemble);
    }

    private static string[] Listing(Assembler code) =>
        [.. code.Assemble().Select(word => Convert.ToHexStringLower(BitConverter.GetBytes(word)))];
}
