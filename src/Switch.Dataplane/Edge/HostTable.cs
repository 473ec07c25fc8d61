using System.Numerics;
using Switch.Dataplane.Configuration;

namespace Switch.Dataplane.Edge;

/// <summary>
/// Which access port each MAC address lives behind. Its size is fixed: when it is full, new addresses are flooded to
/// until old ones age out, so a stream of made-up addresses cannot push out real hosts.
/// Threads share it with no lock. A slot's key is XORed with its place, so a half-written slot matches nothing.
/// </summary>
internal sealed class HostTable(int capacity, int ageSeconds)
{
    private const int Window = 8;
    private readonly Slot[] _slots = new Slot[BitOperations.RoundUpToPowerOf2((uint)capacity)];
    private readonly ulong _multiplier = (ulong)Random.Shared.NextInt64() | 1;

    public int Capacity => capacity;

    public int AgeSeconds => ageSeconds;

    public void Learn(ulong address, SitePort place, long now)
    {
        uint second = Second(now);
        uint where = (uint)((place.Site << 16) | place.Port);
        (int first, int step) = Hash(address);
        int target = -1;
        for (int i = 0; i < Window; i++)
        {
            int index = (first + (i * step)) & (_slots.Length - 1);
            Slot slot = _slots[index];
            if (slot.Address == address)
            {
                target = index;
                break;
            }

            if (target < 0 && slot.Expires <= second)
                target = index;
        }

        var learnt = new Slot(address ^ where, ((ulong)(second + (uint)ageSeconds + 1) << 32) | where);
        if (target >= 0 && _slots[target] != learnt)
            _slots[target] = learnt;
    }

    public bool TryFind(ulong address, long now, out SitePort place)
    {
        (int first, int step) = Hash(address);
        for (int i = 0; i < Window; i++)
        {
            Slot slot = _slots[(first + (i * step)) & (_slots.Length - 1)];
            if (slot.Address == address)
            {
                place = slot.Place;
                return slot.Expires > Second(now);
            }
        }

        place = default;
        return false;
    }

    public IEnumerable<(ulong Address, SitePort Place, long IdleSeconds)> Entries(long now) =>
        _slots.Where(slot => slot.Expires > Second(now)).Select(slot => (slot.Address, slot.Place, (long)Second(now) + ageSeconds + 1 - slot.Expires));

    private static uint Second(long now) => (uint)(now / 1000);

    private (int First, int Step) Hash(ulong address)
    {
        ulong mixed = address * _multiplier;
        mixed = (mixed ^ (mixed >> 32)) * 0x9E3779B97F4A7C15;
        return ((int)(mixed >> 40), (int)((mixed >> 20) & 0xFFFFF) | 1);
    }

    private readonly record struct Slot(ulong Key, ulong Value)
    {
        public ulong Address => Key ^ (uint)Value;

        public uint Expires => (uint)(Value >> 32);

        public SitePort Place => new((ushort)(Value >> 16), (ushort)Value);
    }
}
