namespace Switch.Host.Files;

/// <summary>
/// Follows symbolic links as the kernel does, where <c>..</c> in a link leaves the directory that the link is really
/// in.
/// </summary>
internal static class LinkChain
{
    // The kernel's own limit, which ends a loop of links.
    private const int MostLinks = 40;

    /// <summary>
    /// Every directory entry on the way to a file, by its real directory. The last is the file itself.
    /// </summary>
    public static List<string> Entries(string path)
    {
        path = Path.GetFullPath(path);
        List<string> entries = [];
        var names = new Stack<string>();
        string directory = Enter(path, "", names);
        int links = 0;
        while (links <= MostLinks && names.Count > 0)
        {
            string name = names.Pop();
            string entry = Path.GetFullPath(Path.Join(directory, name));
            entries.Add(entry);
            string? target = new FileInfo(entry).LinkTarget;
            if (target is null)
            {
                directory = entry;
            }
            else
            {
                directory = Enter(target, directory, names);
                links++;
            }
        }

        return entries;
    }

    /// <summary>The file that a path leads to, past every link.</summary>
    public static string End(string path) => Entries(path)[^1];

    // Puts a path's names before those that are still to be followed, and returns the directory that they start from.
    private static string Enter(string path, string directory, Stack<string> names)
    {
        string root = Path.GetPathRoot(path) ?? "";
        string[] parts = path[root.Length..].Split(Path.DirectorySeparatorChar, StringSplitOptions.RemoveEmptyEntries);
        foreach (string name in parts.Reverse())
            names.Push(name);
        return root.Length > 0 ? root : directory;
    }
}
