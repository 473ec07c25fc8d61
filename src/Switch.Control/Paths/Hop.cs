namespace Switch.Control.Paths;

/// <summary>
/// A path's way through one switch. The ports at a path's two ends are <see cref="Open"/> until hosts are chosen.
/// </summary>
internal readonly record struct Hop(int Switch, int In, int Out)
{
    public const int Open = -1;

    /// <summary>Fills in the ports at the two ends of <paramref name="path"/>, in place.</summary>
    public static Hop[] Close(Hop[] path, int firstIn, int lastOut)
    {
        path[0] = path[0] with { In = firstIn };
        path[^1] = path[^1] with { Out = lastOut };
        return path;
    }
}
