using System.Numerics;

namespace Switch.Benchmarks;

/// <summary>
/// Open addressing at no more than half load, with the address and the port in one word: a hit is one cache line.
/// </summary>
internal sealed class MacTable(int entries)
{
    private const ulong GoldenRatio = 0x9E3779B97F4A7C15;

    private readonly ulong[] _slots = new ulong[BitOperations.RoundUpToPowerOf2((uint)(2 * entries))];

    public void Add(ulong address, int port) => _slots[SlotOf(address)] = (address << 16) | (uint)port;

    public int PortOf(ulong address) => (ushort)_slots[SlotOf(address)];

    private int SlotOf(ulong address)
    {
        ulong[] slots = _slots;
        int hash = (int)((address * GoldenRatio) >> 40);
        int slot = hash & (slots.Length - 1);
        while (slots[slot] >> 16 != address && slots[slot] != 0)
            slot = (slot + 1) & (slots.Length - 1);
        return slot;
    }
}
