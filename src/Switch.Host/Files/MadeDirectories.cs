namespace Switch.Host.Files;

/// <summary>Makes directories and remembers which, so that work that fails leaves none of them behind.</summary>
internal sealed class MadeDirectories
{
    private readonly Stack<string> _deepestFirst = [];

    /// <summary>Makes a directory, and those above it that are missing.</summary>
    public void Make(string path)
    {
        string directory = Path.TrimEndingDirectorySeparator(Path.GetFullPath(path));
        if (Directory.Exists(directory))
            return;
        Make(Path.GetDirectoryName(directory)!);
        Directory.CreateDirectory(directory);
        _deepestFirst.Push(directory);
    }

    /// <summary>Lets those made so far stay.</summary>
    public void Keep() => _deepestFirst.Clear();

    /// <summary>Removes those that were not kept, unless something has been put in them.</summary>
    public void RemoveEmpty()
    {
        while (_deepestFirst.TryPop(out string? directory))
        {
            bool isEmpty = Directory.Exists(directory) && !Directory.EnumerateFileSystemEntries(directory).Any();
            if (isEmpty)
                Directory.Delete(directory);
        }
    }
}
