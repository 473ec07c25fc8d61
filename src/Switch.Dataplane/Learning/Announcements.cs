namespace Switch.Dataplane.Learning;

/// <summary>A host that has appeared on one of this switch's ports.</summary>
/// <param name="Tag">The VLAN tag of its frame, or 0.</param>
internal readonly record struct Newcomer(ulong Address, uint Tag, int Port);

/// <summary>
/// The hosts that the other edges are still to be told of, since they may know an older place for them. Each costs a
/// broadcast, so they leave at one a millisecond, and those that find the queue full are never told of.
/// </summary>
internal sealed class Announcements
{
    private const int Capacity = 256;

    private readonly Lock _lock = new();
    private readonly Queue<Newcomer> _waiting = new(Capacity);

    /// <summary>When <see cref="TryTake"/> next has one, or <see cref="long.MaxValue"/>.</summary>
    public long NextDue { get; private set; } = long.MaxValue;

    public void Add(Newcomer newcomer, long now)
    {
        lock (_lock)
        {
            if (_waiting.Count < Capacity)
                _waiting.Enqueue(newcomer);
            NextDue = Math.Min(NextDue, now + 1);
        }
    }

    public bool TryTake(long now, out Newcomer newcomer)
    {
        lock (_lock)
        {
            newcomer = default;
            if (now < NextDue)
                return false;
            newcomer = _waiting.Dequeue();
            NextDue = _waiting.Count > 0 ? now + 1 : long.MaxValue;
            return true;
        }
    }
}
