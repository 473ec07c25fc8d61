using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Switch.Tests.Fuzzing;

/// <summary>
/// The branches that inputs have taken. They are counted only in assemblies that SharpFuzz has instrumented, as
/// <c>scripts/fuzz</c> does.
/// </summary>
internal sealed unsafe class Coverage
{
    private const int MapLength = 1 << 16;

    // For each branch, a bit for each power of two of its count that some input has reached.
    private readonly byte[] _seen = new byte[MapLength];

    public int Branches => MapLength - _seen.AsSpan().Count((byte)0);

    private static Span<byte> Counts => new(SharpFuzz.Common.Trace.SharedMem, MapLength);

    /// <summary>Whether the code that ran since the last call did anything new.</summary>
    public bool Grew()
    {
        bool grew = false;
        Span<byte> counts = Counts;
        for (int i = 0; counts[i..].IndexOfAnyExcept((byte)0) is >= 0 and int skipped; counts[i] = 0)
        {
            i += skipped;
            byte bucket = (byte)(1 << BitOperations.Log2(counts[i]));
            grew |= (_seen[i] & bucket) == 0;
            _seen[i] |= bucket;
        }

        SharpFuzz.Common.Trace.PrevLocation = 0;
        return grew;
    }

    // Instrumented code writes to the map from its first instruction, which may run while tests are being discovered.
    [ModuleInitializer]
    internal static void AllocateMap() => SharpFuzz.Common.Trace.SharedMem = (byte*)NativeMemory.AllocZeroed(MapLength);
}
