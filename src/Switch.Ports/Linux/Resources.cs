namespace Switch.Ports.Linux;

/// <summary>
/// Owns what a port has opened so far, and closes it in reverse, whether or not the opening finished.
/// </summary>
internal sealed class Resources : IDisposable
{
    private readonly Stack<IDisposable> _owned = [];

    public T Add<T>(T resource)
        where T : IDisposable
    {
        _owned.Push(resource);
        return resource;
    }

    /// <summary>Runs <paramref name="open"/>, and closes what it opened if it throws.</summary>
    public static T Open<T>(Func<Resources, T> open)
    {
        var resources = new Resources();
        try
        {
            return open(resources);
        }
        catch
        {
            resources.Dispose();
            throw;
        }
    }

    /// <summary>Like <see cref="Open"/>, but what it opens then belongs to these.</summary>
    public T Nest<T>(Func<Resources, T> open) =>
        Open(nested =>
        {
            T opened = open(nested);
            Add(nested);
            return opened;
        });

    public void Dispose()
    {
        while (_owned.TryPop(out IDisposable? resource))
            resource.Dispose();
    }
}
