using System.Numerics;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace Switch.Benchmarks;

/// <summary>
/// RDNA's multicast decision: a long integer modulo the switch's number, which has as many bits as the switch has
/// ports.
/// Each 32-bit digit is multiplied by its place's stored remainder, in four 24-bit limbs of one vector.
/// So there is no chain of divisions, only one reduction at the end.
/// </summary>
internal sealed class IntegerRemainder
{
    private const int Limbs = 4;
    private const int LimbBits = 24;
    private const int LimbMask = (1 << LimbBits) - 1;

    private readonly UInt128 _modulus;
    private readonly Vector256<ulong>[] _places;
    private readonly Vector256<double> _limbShares;

    /// <param name="modulus">Of at most 96 bits.</param>
    public IntegerRemainder(UInt128 modulus, int digits)
    {
        _modulus = modulus;
        _places = new Vector256<ulong>[digits];
        for (int digit = 0; digit < digits; digit++)
            _places[digit] = LimbsOf((BigInteger.One << (32 * digit)) % modulus);

        double[] shares = new double[Limbs];
        for (int limb = 0; limb < Limbs; limb++)
            shares[limb] = Math.ScaleB(1 / (double)modulus, LimbBits * limb);
        _limbShares = Vector256.Create(shares);
    }

    /// <param name="label">Little-endian, in whole digits.</param>
    public UInt128 Of(ReadOnlySpan<byte> label)
    {
        ReadOnlySpan<uint> digits = MemoryMarshal.Cast<byte, uint>(label);
        ReadOnlySpan<Vector256<ulong>> places = _places.AsSpan(0, digits.Length);
        Vector256<ulong> limbs = default;
        for (int i = 0; i < digits.Length; i++)
            limbs += Avx2.Multiply(Vector256.Create(digits[i]), places[i].AsUInt32());
        if (_modulus < 1 << LimbBits)
            return limbs[0] % (ulong)_modulus;

        // The sum wraps, but the remainder fits its low 128 bits, and floating point gets within one of the quotient.
        UInt128 sum =
            limbs[0]
            + ((UInt128)limbs[1] << LimbBits)
            + ((UInt128)limbs[2] << (2 * LimbBits))
            + ((UInt128)limbs[3] << (3 * LimbBits));
        double estimate = Vector256.Dot(Vector256.ConvertToDouble(limbs), _limbShares);
        ulong quotient = (ulong)Math.Max(0, estimate - 0.5);
        UInt128 rest = sum - (quotient * _modulus);
        return rest >= _modulus ? rest - _modulus : rest;
    }

    private static Vector256<ulong> LimbsOf(BigInteger number)
    {
        ulong[] limbs = new ulong[Limbs];
        for (int limb = 0; limb < Limbs; limb++)
            limbs[limb] = (ulong)((number >> (LimbBits * limb)) & LimbMask);
        return Vector256.Create(limbs);
    }
}
