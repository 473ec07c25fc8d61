using System.Numerics;
using BenchmarkDotNet.Attributes;
using Switch.Dataplane.Decision;
using Switch.Dataplane.Filters;

namespace Switch.Benchmarks;

/// <summary>From a label to a bitmap of ports, at sizes from the paper's table. Every scheme gets labels of the same length.</summary>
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
        UInt128 modulus = (UInt128.One << Ports) - 17,
            divisor = (UInt128.One << Ports) | (UInt128.MaxValue / 7 >> (128 - Ports)) | 1;
        _labels = Labels.Random(Bytes);
        _padded = [.. _labels.Select(label => (byte[])[.. label, .. new byte[(8 * words) - Bytes]])];
        _bank = new Forwarder(Labels.Switch(Ports)).Bank(0)!;
        (_scalar, _rdna, _polka) = (new(_bank, Ports, words), new(modulus, 2 * words), new(divisor, words));
        foreach ((byte[] label, byte[] padded) in _labels.Zip(_padded).Take(50))
        {
            var number = new BigInteger(label, isUnsigned: true);
            FilterKernel.Multiply(_bank, label, 0, _bitmap.AsSpan(0, Ports / 16));
            Labels.Require(
                _scalar.Multiply(padded)
                    == _bitmap.Take(Ports / 16).Aggregate(UInt128.Zero, (all, block) => (all << 16) | block),
                "The scalar kernel"
            );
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

    private UInt128 Each<T>(T scheme, Func<T, byte[], UInt128> decide)
    {
        UInt128 sum = 0;
        foreach (byte[] label in _padded)
            sum ^= decide(scheme, label);
        return sum;
    }
}
