namespace Switch.Dataplane.Decision;

/// <summary>What a switch does with a frame.</summary>
/// <param name="Drop">Why it is dropped, or <see cref="DropReason.None"/>.</param>
/// <param name="Count">The number of output ports.</param>
public readonly record struct Verdict(DropReason Drop, int Count)
{
    internal static Verdict Dropped(DropReason reason) => new(reason, 0);
}
