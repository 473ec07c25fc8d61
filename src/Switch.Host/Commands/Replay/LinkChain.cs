namespace Switch.Host.Commands.Replay;

/// <summary>Follows symbolic links as the kernel does, where <c>..</c> in a link leaves the directory that the link is really in.</summary>
internal static class LinkChain
{
    // The kernel's own limit, which ends a loop of links.
    private const int MostLinks = 40;

    /// <summary>Every directory entry on the way to a file, by its real directory. The last is the file itself.</summary>
    public static List<string> Entries(string path)
    {
        path = Path.GetFullPath(path);
        List<string> entries = [];
        var names = new Stack<string>();
        string directory = Enter(path, "", names);
        for (int links = 0; links <= MostLinks && names.TryPop(out string? name); )
        {
            string entry = Path.GetFullPath(Path.Join(directory, name));
            entries.Add(entry);
            string? target = new FileInfo(entry).LinkTarget;
            directory = target is null ? entry : Enter(target, directory, names);
            links += target is null ? 0 : 1;
        }

        return entries;
    }

    private static string Enter(string path, string directory, Stack<string> names)
    {
        string root = Path.GetPathRoot(path) ?? "";
        foreach (
            string name in path[root.Length..]
                .Split(Path.DirectorySeparatorChar, StringSplitOptions.RemoveEmptyEntries)
                .Reverse()
        )
        {
            names.Push(name);
        }
        return root.Length > 0 ? root : directory;
    }
}
