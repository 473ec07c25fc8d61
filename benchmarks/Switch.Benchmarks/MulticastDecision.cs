using System.Numerics;
using BenchmarkDotNet.Attributes;
using Switch.Dataplane.Decision;
using Switch.Dataplane.Filters;

namespace Switch.Benchmarks;

/// <summary>
/// From a label to a bitmap of ports, at sizes from the paper's table. Every scheme gets labels of the same length.
/// </summary>
public class MulticastDecision
{
    private readonly ushort[] _bitmap = new ushort[8];
    private byte[][] _labels = [];
    private byte[][] _padded = [];
    private FilterBank _bank = null!;
    private ScalarKernel _scalar = null!;
    private IntegerRemainder _rdna = null!;
    private PolynomialRemainder _polka = null!;

    [Params(9, 35, 67, 99, 195)]
    public int Bytes { get; set; }

    private int Ports =>
        Bytes switch
        {
            195 => 96,
            99 => 48,
            67 => 32,
            _ => 16,
        };

    [GlobalSetup]
    public void Prepare()
    {
        int words = (Bytes + 7) / 8;
        UInt128 modulus = (UInt128.One << Ports) - 17;
        UInt128 middleTerms = UInt128.MaxValue / 7 >> (128 - Ports);
        UInt128 divisor = (UInt128.One << Ports) | middleTerms | 1;
        byte[] padding = new byte[(8 * words) - Bytes];
        _labels = Labels.Random(Bytes);
        _padded = Array.ConvertAll<byte[], byte[]>(_labels, label => [.. label, .. padding]);
        _bank = new Forwarder(Labels.Switch(Ports)).Bank(0)!;
        _scalar = new ScalarKernel(_bank, Ports, words);
        _rdna = new IntegerRemainder(modulus, digits: 2 * words);
        _polka = new PolynomialRemainder(divisor, words);
        foreach ((byte[] label, byte[] padded) in _labels.Zip(_padded).Take(50))
        {
            var number = new BigInteger(label, isUnsigned: true);
            Labels.Require(_scalar.Multiply(padded) == BitmapOf(label), "The scalar kernel");
            Labels.Require(_rdna.Of(padded) == number % modulus, "RDNA");
            Labels.Require(_polka.Of(padded) == PolynomialRemainder.Divide(number, divisor).Remainder, "PolKA");
        }
    }

    [Benchmark(Baseline = true, OperationsPerInvoke = Labels.Count)]
    public int Xsr()
    {
        int sum = 0;
        Span<ushort> bitmap = _bitmap.AsSpan(0, Ports / 16);
        foreach (byte[] label in _labels)
        {
            FilterKernel.Multiply(_bank, label, 0, bitmap);
            sum += bitmap[0];
        }

        return sum;
    }

    [Benchmark(OperationsPerInvoke = Labels.Count)]
    public UInt128 XsrScalar() => Each(_scalar, static (kernel, label) => kernel.Multiply(label));

    [Benchmark(OperationsPerInvoke = Labels.Count)]
    public UInt128 Rdna() => Each(_rdna, static (rdna, label) => rdna.Of(label));

    [Benchmark(OperationsPerInvoke = Labels.Count)]
    public UInt128 Polka() => Each(_polka, static (polka, label) => polka.Of(label));

    private UInt128 BitmapOf(byte[] label)
    {
        Span<ushort> blocks = _bitmap.AsSpan(0, Ports / FilterBank.BlockColumns);
        FilterKernel.Multiply(_bank, label, 0, blocks);
        UInt128 bitmap = 0;
        foreach (ushort block in blocks)
            bitmap = (bitmap << FilterBank.BlockColumns) | block;
        return bitmap;
    }

    private UInt128 Each<T>(T scheme, Func<T, byte[], UInt128> decide)
    {
        UInt128 sum = 0;
        foreach (byte[] label in _padded)
            sum ^= decide(scheme, label);
        return sum;
    }
}
