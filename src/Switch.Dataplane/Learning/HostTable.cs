using System.Numerics;
using Switch.Dataplane.Configuration;

namespace Switch.Dataplane.Learning;

/// <summary>An entry of the <see cref="HostTable"/>.</summary>
internal readonly record struct LearntHost(ulong Address, SitePort Place, long IdleSeconds);

/// <summary>
/// Which access port each MAC address lives behind. Its size is fixed: when it is full, new addresses are flooded to
/// until old ones age out, so a stream of made-up addresses cannot push out real hosts. Threads share it with no lock.
/// </summary>
internal sealed class HostTable(int capacity, int ageSeconds)
{
    // An address has its entry in one of this many slots.
    private const int Window = 8;
    private const int Absent = -1;

    private readonly Slot[] _slots = new Slot[BitOperations.RoundUpToPowerOf2((uint)capacity)];

    // Random, so that nobody can choose addresses that collide.
    private readonly ulong _multiplier = (ulong)Random.Shared.NextInt64() | 1;

    public int Capacity => capacity;

    public int AgeSeconds => ageSeconds;

    // One more than the age, since the present second has partly gone.
    private uint Lifetime => (uint)ageSeconds + 1;

    public void Learn(ulong address, SitePort place, long now)
    {
        uint second = Second(now);
        int index = OwnOrFreeIndex(address, second);
        var learnt = Slot.Of(address, place, expires: second + Lifetime);

        // Most frames change nothing, and a write would take the cache line from the other threads.
        if (index != Absent && _slots[index] != learnt)
            _slots[index] = learnt;
    }

    public bool TryFind(ulong address, long now, out SitePort place)
    {
        (int first, int step) = Hash(address);
        for (int i = 0; i < Window; i++)
        {
            Slot slot = _slots[IndexAt(first, step, i)];
            if (slot.Address == address)
            {
                place = slot.Place;
                return slot.Expires > Second(now);
            }
        }

        place = default;
        return false;
    }

    public IEnumerable<LearntHost> Entries(long now)
    {
        uint second = Second(now);
        return _slots
            .Where(slot => slot.Expires > second)
            .Select(slot => new LearntHost(slot.Address, slot.Place, (long)second + Lifetime - slot.Expires));
    }

    private static uint Second(long now) => (uint)(now / 1000);

    private int OwnOrFreeIndex(ulong address, uint second)
    {
        (int first, int step) = Hash(address);
        int free = Absent;
        for (int i = 0; i < Window; i++)
        {
            int index = IndexAt(first, step, i);
            Slot slot = _slots[index];
            if (slot.Address == address)
                return index;
            if (free == Absent && slot.Expires <= second)
                free = index;
        }

        return free;
    }

    private int IndexAt(int first, int step, int attempt) => (first + (attempt * step)) & (_slots.Length - 1);

    // The step is odd, so that it visits different slots of a table whose size is a power of two.
    private (int First, int Step) Hash(ulong address)
    {
        ulong mixed = address * _multiplier;
        mixed = (mixed ^ (mixed >> 32)) * 0x9E3779B97F4A7C15;
        return ((int)(mixed >> 40), (int)((mixed >> 20) & 0xFFFFF) | 1);
    }

    /// <summary>
    /// The key is the address XOR the place, so a slot that another thread has half written matches nothing.
    /// </summary>
    /// <param name="Value">The second in which it expires (32 bits), the site (16), and the port (16).</param>
    private readonly record struct Slot(ulong Key, ulong Value)
    {
        public ulong Address => Key ^ (uint)Value;

        public uint Expires => (uint)(Value >> 32);

        public SitePort Place => new((ushort)(Value >> 16), (ushort)Value);

        public static Slot Of(ulong address, SitePort place, uint expires)
        {
            uint where = (uint)((place.Site << 16) | place.Port);
            return new Slot(address ^ where, ((ulong)expires << 32) | where);
        }
    }
}
