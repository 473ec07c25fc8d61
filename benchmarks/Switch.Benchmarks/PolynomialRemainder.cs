using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace Switch.Benchmarks;

/// <summary>
/// PolKA's decision: a label modulo the switch's polynomial over GF(2), by carry-less multiplication as fast CRCs do it.
/// Each 64-bit word is multiplied by its place's stored remainder, and one Barrett step ends it.
/// </summary>
internal sealed class PolynomialRemainder
{
    private readonly int _degree;
    private readonly Vector128<ulong>[] _places;
    private readonly Vector128<ulong> _divisor;
    private readonly Vector128<ulong> _inverse;
    private readonly UInt128 _mask;

    /// <param name="divisor">Of degree 1 to 127.</param>
    public PolynomialRemainder(UInt128 divisor, int words)
    {
        _degree = (int)UInt128.Log2(divisor);
        _places =
        [
            .. Enumerable
                .Range(0, words)
                .Select(word => AsVector((UInt128)Divide(BigInteger.One << (64 * word), divisor).Remainder)),
        ];
        _divisor = AsVector(divisor);
        _inverse = Vector128.CreateScalar(
            (ulong)(Divide(BigInteger.One << (_degree + 64), divisor).Quotient & ulong.MaxValue)
        );
        _mask = (UInt128.One << _degree) - 1;
    }

    /// <summary>Long division, as the specification.</summary>
    public static (BigInteger Quotient, BigInteger Remainder) Divide(BigInteger dividend, BigInteger divisor)
    {
        BigInteger quotient = 0;
        for (int shift; (shift = (int)(dividend.GetBitLength() - divisor.GetBitLength())) >= 0; )
            (quotient, dividend) = (quotient ^ (BigInteger.One << shift), dividend ^ (divisor << shift));
        return (quotient, dividend);
    }

    /// <param name="label">Little-endian, in whole words.</param>
    public UInt128 Of(ReadOnlySpan<byte> label)
    {
        ReadOnlySpan<ulong> words = MemoryMarshal.Cast<byte, ulong>(label);
        ReadOnlySpan<Vector128<ulong>> places = _places.AsSpan(0, words.Length);
        Vector128<ulong> low = default,
            high = default;
        for (int i = 0; i < words.Length; i++)
        {
            var word = Vector128.CreateScalarUnsafe(words[i]);
            low ^= Pclmulqdq.CarrylessMultiply(word, places[i], 0x00);
            if (_degree > 64)
                high ^= Pclmulqdq.CarrylessMultiply(word, places[i], 0x10);
        }

        (ulong first, ulong second, ulong third) = (low[0], low[1] ^ high[0], high[1]);
        ulong excess = (ulong)(
            _degree < 64 ? new UInt128(second, first) >> _degree : new UInt128(third, second) >> (_degree - 64)
        );
        var quotient = Vector128.CreateScalarUnsafe(
            excess ^ Pclmulqdq.CarrylessMultiply(Vector128.CreateScalarUnsafe(excess), _inverse, 0)[1]
        );
        low = Pclmulqdq.CarrylessMultiply(quotient, _divisor, 0x00);
        return new UInt128(second ^ low[1] ^ Pclmulqdq.CarrylessMultiply(quotient, _divisor, 0x10)[0], first ^ low[0])
            & _mask;
    }

    private static Vector128<ulong> AsVector(UInt128 value) => Unsafe.BitCast<UInt128, Vector128<ulong>>(value);
}
