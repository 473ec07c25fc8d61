namespace Switch.Dataplane.Frames;

/// <summary>
/// Frames are received, decided on and sent in batches, so that each call and cache miss serves many.
/// </summary>
internal static class Batch
{
    public const int Size = 64;
}
