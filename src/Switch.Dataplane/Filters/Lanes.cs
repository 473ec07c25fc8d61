using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace Switch.Dataplane.Filters;

/// <summary>Sixteen 32-bit accumulators, one for each column of a block, in registers of some width.</summary>
internal interface ILanes
{
    /// <summary>
    /// XORs <paramref name="word"/> AND each of the 16 values at <paramref name="columns"/> into the lanes.
    /// </summary>
    void Accumulate(uint word, ref readonly uint columns);

    /// <summary>Bit i is the parity of lane i.</summary>
    uint Parities();
}

internal struct Lanes512 : ILanes
{
    private Vector512<uint> _sum;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Accumulate(uint word, ref readonly uint columns) =>
        _sum ^= Vector512.Create(word) & Vector512.LoadUnsafe(in columns);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly uint Parities()
    {
        Vector512<uint> x = _sum ^ (_sum << 16);
        x ^= x << 8;
        if (Gfni.V512.IsSupported)
        {
            Vector512<byte> parities = Gfni.V512.GaloisFieldAffineTransform(x.AsByte(), Vector512<byte>.AllBitsSet, 0);
            return (uint)parities.AsUInt32().ExtractMostSignificantBits();
        }

        x ^= x << 4;
        x ^= x << 2;
        return (uint)(x ^ (x << 1)).ExtractMostSignificantBits();
    }
}

internal struct Lanes256 : ILanes
{
    private Vector256<uint> _low;
    private Vector256<uint> _high;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Accumulate(uint word, ref readonly uint columns)
    {
        var words = Vector256.Create(word);
        _low ^= words & Vector256.LoadUnsafe(in columns);
        _high ^= words & Vector256.LoadUnsafe(in columns, 8);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly uint Parities() => Fold(_low) | (Fold(_high) << 8);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static uint Fold(Vector256<uint> x)
    {
        x ^= x << 16;
        x ^= x << 8;
        if (Gfni.V256.IsSupported)
        {
            Vector256<byte> parities = Gfni.V256.GaloisFieldAffineTransform(x.AsByte(), Vector256<byte>.AllBitsSet, 0);
            return parities.AsUInt32().ExtractMostSignificantBits();
        }

        x ^= x << 4;
        x ^= x << 2;
        return (x ^ (x << 1)).ExtractMostSignificantBits();
    }
}

internal struct Lanes128 : ILanes
{
    private Vector128<uint> _a;
    private Vector128<uint> _b;
    private Vector128<uint> _c;
    private Vector128<uint> _d;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Accumulate(uint word, ref readonly uint columns)
    {
        var words = Vector128.Create(word);
        _a ^= words & Vector128.LoadUnsafe(in columns);
        _b ^= words & Vector128.LoadUnsafe(in columns, 4);
        _c ^= words & Vector128.LoadUnsafe(in columns, 8);
        _d ^= words & Vector128.LoadUnsafe(in columns, 12);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public readonly uint Parities() => Fold(Halve(_a, _b)) | (Fold(Halve(_c, _d)) << 8);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector128<ushort> Halve(Vector128<uint> low, Vector128<uint> high) =>
        Vector128.Narrow(low ^ (low >> 16), high ^ (high >> 16));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static uint Fold(Vector128<ushort> x)
    {
        x ^= x << 8;
        x ^= x << 4;
        x ^= x << 2;
        return (x ^ (x << 1)).ExtractMostSignificantBits();
    }
}

/// <summary>For processors with no vector unit.</summary>
[InlineArray(FilterBank.BlockColumns)]
internal struct ScalarLanes : ILanes
{
    private uint _lane;

    public void Accumulate(uint word, ref readonly uint columns)
    {
        for (int i = 0; i < FilterBank.BlockColumns; i++)
            this[i] ^= word & Unsafe.Add(ref Unsafe.AsRef(in columns), i);
    }

    public readonly uint Parities()
    {
        uint parities = 0;
        for (int i = 0; i < FilterBank.BlockColumns; i++)
            parities |= (uint)(BitOperations.PopCount(this[i]) & 1) << i;
        return parities;
    }
}
