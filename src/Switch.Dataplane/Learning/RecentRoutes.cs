using System.Numerics;

namespace Switch.Dataplane.Learning;

/// <summary>
/// When frames last arrived on each route, so that a sender whose probes or answers are stuck in a queue can ask
/// whether anything still gets through. Routes that collide push each other out. Threads share it with no lock.
/// </summary>
internal sealed class RecentRoutes
{
    private const int Slots = 4096;

    // A route's mark, and then the low half of the time.
    private readonly ulong[] _slots = new ulong[Slots];

    /// <summary>A number for one site's route, which is never 0.</summary>
    public static uint MarkOf(int site, int epoch, ReadOnlySpan<byte> route)
    {
        uint crc = BitOperations.Crc32C(uint.MaxValue, (uint)((site << 2) | epoch));
        foreach (byte value in route)
            crc = BitOperations.Crc32C(crc, value);
        return Math.Max(crc, 1);
    }

    public void Note(uint mark, long now)
    {
        ulong entry = ((ulong)mark << 32) | (uint)now;
        if (_slots[mark % Slots] != entry)
            _slots[mark % Slots] = entry;
    }

    /// <summary>The milliseconds since the last frame, or null if none is remembered.</summary>
    public long? AgeOf(uint mark, long now)
    {
        ulong entry = _slots[mark % Slots];

        // Another thread's clock may be a tick ahead.
        int age = (int)((uint)now - (uint)entry);
        return entry >> 32 == mark && age >= -1 ? Math.Max(0, age) : null;
    }
}
