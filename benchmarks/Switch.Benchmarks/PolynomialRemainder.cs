using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace Switch.Benchmarks;

/// <summary>
/// PolKA's decision: a label modulo the switch's polynomial over GF(2), by carry-less multiplication as fast CRCs do
/// it.
/// Each 64-bit word is multiplied by its place's stored remainder, and one Barrett step ends it.
/// </summary>
internal sealed class PolynomialRemainder
{
    // Which halves of its two operands a carry-less multiplication takes.
    private const byte LowByLow = 0x00;
    private const byte LowByHigh = 0x10;

    private readonly int _degree;
    private readonly Vector128<ulong>[] _places;
    private readonly Vector128<ulong> _divisor;
    private readonly Vector128<ulong> _inverse;
    private readonly UInt128 _mask;

    /// <param name="divisor">Of degree 1 to 127.</param>
    public PolynomialRemainder(UInt128 divisor, int words)
    {
        _degree = (int)UInt128.Log2(divisor);
        _places = new Vector128<ulong>[words];
        for (int word = 0; word < words; word++)
        {
            BigInteger place = BigInteger.One << (64 * word);
            _places[word] = AsVector((UInt128)Divide(place, divisor).Remainder);
        }

        _divisor = AsVector(divisor);
        BigInteger inverse = Divide(BigInteger.One << (_degree + 64), divisor).Quotient;
        _inverse = Vector128.CreateScalar((ulong)(inverse & ulong.MaxValue));
        _mask = (UInt128.One << _degree) - 1;
    }

    /// <summary>Long division, as the specification.</summary>
    public static (BigInteger Quotient, BigInteger Remainder) Divide(BigInteger dividend, BigInteger divisor)
    {
        BigInteger quotient = 0;
        while (dividend.GetBitLength() >= divisor.GetBitLength())
        {
            int shift = (int)(dividend.GetBitLength() - divisor.GetBitLength());
            quotient ^= BigInteger.One << shift;
            dividend ^= divisor << shift;
        }

        return (quotient, dividend);
    }

    /// <param name="label">Little-endian, in whole words.</param>
    public UInt128 Of(ReadOnlySpan<byte> label)
    {
        ReadOnlySpan<ulong> words = MemoryMarshal.Cast<byte, ulong>(label);
        ReadOnlySpan<Vector128<ulong>> places = _places.AsSpan(0, words.Length);
        Vector128<ulong> low = default;
        Vector128<ulong> high = default;
        for (int i = 0; i < words.Length; i++)
        {
            var word = Vector128.CreateScalarUnsafe(words[i]);
            low ^= Pclmulqdq.CarrylessMultiply(word, places[i], LowByLow);
            if (_degree > 64)
                high ^= Pclmulqdq.CarrylessMultiply(word, places[i], LowByHigh);
        }

        ulong first = low[0];
        ulong second = low[1] ^ high[0];
        ulong third = high[1];
        ulong excess = (ulong)(
            _degree < 64 ? new UInt128(second, first) >> _degree : new UInt128(third, second) >> (_degree - 64)
        );
        Vector128<ulong> scaled = Pclmulqdq.CarrylessMultiply(Vector128.CreateScalarUnsafe(excess), _inverse, LowByLow);
        var quotient = Vector128.CreateScalarUnsafe(excess ^ scaled[1]);
        low = Pclmulqdq.CarrylessMultiply(quotient, _divisor, LowByLow);
        high = Pclmulqdq.CarrylessMultiply(quotient, _divisor, LowByHigh);
        return new UInt128(second ^ low[1] ^ high[0], first ^ low[0]) & _mask;
    }

    private static Vector128<ulong> AsVector(UInt128 value) => Unsafe.BitCast<UInt128, Vector128<ulong>>(value);
}
