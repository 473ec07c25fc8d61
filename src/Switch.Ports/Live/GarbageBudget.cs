namespace Switch.Ports.Live;

/// <summary>
/// Keeps a daemon small. Following links and answering clients makes garbage. The collector would wait for an amount
/// that follows the size of the CPU's cache, tens of megabytes, and only an environment variable can lower that.
/// </summary>
internal sealed class GarbageBudget
{
    private const long Bytes = 4 << 20;

    private long _allocatedAtLastCollection;

    public void CollectIfSpent()
    {
        long allocated = GC.GetTotalAllocatedBytes();
        if (allocated - _allocatedAtLastCollection <= Bytes)
            return;
        _allocatedAtLastCollection = allocated;
        GC.Collect(0);
    }
}
