namespace Switch.Ports.Bpf;

/// <summary>Writes eBPF, one instruction for each call.</summary>
internal sealed class Assembler
{
    private const int Arithmetic = 0x07;
    private const int Branch = 0x05;
    private const int FromRegister = 0x08;

    private readonly List<ulong> _code = [];
    private readonly List<(int Position, Label Target)> _jumps = [];

    public void Compute(Operation operation, Register target, Operand operand) => Emit(Arithmetic | (int)operation, target, operand);

    public void Move(Register target, Operand operand) => Compute(Operation.Move, target, operand);

    public void Add(Register target, Operand operand) => Compute(Operation.Add, target, operand);

    /// <summary>Loads in the machine's byte order.</summary>
    public void Load(Width width, Register target, Register address, int offset) => Emit(0x61 | (int)width, target, (int)address, offset, 0);

    public void Store(Width width, Register address, int offset, Register value) => Emit(0x63 | (int)width, address, (int)value, offset, 0);

    /// <summary>Adds to the 64-bit counter at an address, which other CPUs may be adding to.</summary>
    public void AddAtomically(Register address, Register amount) => Emit(0xC3 | (int)Width.Bits64, address, (int)amount, 0, 0);

    public void LoadMap(Register target, int map) => EmitWide(target, 1 /* BPF_PSEUDO_MAP_FD */, map);

    /// <summary>Loads the address of the value of an array map that has one entry.</summary>
    public void LoadMapValue(Register target, int map) => EmitWide(target, 2 /* BPF_PSEUDO_MAP_VALUE */, map);

    public void JumpIf(Register left, Condition condition, Operand right, Label target)
    {
        _jumps.Add((_code.Count, target));
        Emit(Branch | (int)condition, left, right);
    }

    public void Jump(Label target)
    {
        _jumps.Add((_code.Count, target));
        Emit(Branch, Register.R0, 0, 0, 0);
    }

    public void Mark(Label label) => label.Position = _code.Count;

    public void Call(Helper helper) => Emit(0x85, Register.R0, 0, 0, (int)helper);

    public void Exit() => Emit(0x95, Register.R0, 0, 0, 0);

    /// <summary>Leaves the address of a map's value in R0, or jumps if there is none. Uses the top four bytes of the stack.</summary>
    public void Lookup(int map, Register key, Label missing)
    {
        Store(Width.Bits32, Register.Stack, -4, key);
        Move(Register.R2, Register.Stack);
        Add(Register.R2, -4);
        LoadMap(Register.R1, map);
        Call(Helper.MapLookup);
        JumpIf(Register.R0, Condition.Equal, 0, missing);
    }

    /// <summary>Adds to the 64-bit counter at an offset from R0. Uses R1.</summary>
    public void Count(int offset, Operand amount)
    {
        Load(Width.Bits64, Register.R1, Register.R0, offset);
        Add(Register.R1, amount);
        Store(Width.Bits64, Register.R0, offset, Register.R1);
    }

    public ulong[] Assemble()
    {
        ulong[] code = [.. _code];
        foreach ((int position, Label target) in _jumps)
        {
            int distance = (target.Position ?? throw new InvalidOperationException("A jump leads to a label that was never marked.")) - position - 1;
            code[position] |= (ulong)(ushort)checked((short)distance) << 16;
        }

        return code;
    }

    private void Emit(int code, Register target, Operand operand) =>
        Emit(code | (operand.Register is null ? 0 : FromRegister), target, (int)(operand.Register ?? 0), 0, operand.Constant);

    private void EmitWide(Register target, int kind, int map)
    {
        Emit(0x18, target, kind, 0, map);
        _code.Add(0);
    }

    private void Emit(int code, Register target, int source, int offset, int constant) =>
        _code.Add((uint)(code | ((int)target << 8) | (source << 12)) | ((ulong)(ushort)checked((short)offset) << 16) | ((ulong)(uint)constant << 32));
}
