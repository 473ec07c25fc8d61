using CsCheck;

namespace Switch.Tests.Support;

internal static class SeededProperty
{
    /// <summary>Checks the same cases on every run. CsCheck's own seed fixes only the first.</summary>
    public static void Holds<T>(this Gen<T> cases, int count, Action<T> assert)
    {
        for (uint i = 1; i <= count; i++)
            cases.Sample(assert, seed: new PCG(i, i * 0x9E3779B97F4A7C15).ToString(), iter: 1, threads: 1);
    }
}
