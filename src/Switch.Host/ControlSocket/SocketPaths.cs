using System.Security.Cryptography;
using System.Text;

namespace Switch.Host.ControlSocket;

/// <summary>What a control socket's path may be, and where the sockets live when nobody says.</summary>
internal static class SocketPaths
{
    // The kernel's sun_path, less the zero that ends it.
    private const int LongestPath = 107;

    // A longer name is cut short, and ends in a hash of the whole.
    private const int LongestName = 48;
    private const int HashDigits = 16;
    private const string Extension = ".sock";
    private const string SystemDirectory = "/run/xsr";

    /// <summary>What to tell a user whose path has no <see cref="HasValidLength"/>.</summary>
    public static string LengthRule => $"a socket's path has 1 to {LongestPath} bytes";

    /// <summary>A daemon takes the first that it can write to, and a client looks in all.</summary>
    public static IEnumerable<string> Directories
    {
        get
        {
            string? chosen = Environment.GetEnvironmentVariable("XSR_RUN_DIR");
            if (!string.IsNullOrEmpty(chosen))
                return [chosen];

            string? usersOwn = Environment.GetEnvironmentVariable("XDG_RUNTIME_DIR");
            if (string.IsNullOrEmpty(usersOwn))
                return [SystemDirectory];
            return [SystemDirectory, Path.Combine(usersOwn, "xsr")];
        }
    }

    public static bool HasValidLength(string path) => Encoding.UTF8.GetByteCount(path) is > 0 and <= LongestPath;

    public static IEnumerable<string> Candidates(string name) =>
        Directories.Select(directory => Path.Combine(directory, FileName(name)));

    public static IEnumerable<string> Existing() => Directories.Where(Directory.Exists).SelectMany(SocketsIn);

    private static IEnumerable<string> SocketsIn(string directory)
    {
        var hiddenToo = new EnumerationOptions { AttributesToSkip = FileAttributes.None };
        return Directory.EnumerateFiles(directory, "*" + Extension, hiddenToo).Order();
    }

    // A name stays text: it cannot lead out of the directory, nor make the path too long.
    private static string FileName(string name)
    {
        string escaped = Uri.EscapeDataString(name);
        if (escaped.Length <= LongestName)
            return escaped + Extension;

        string hash = Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(name)));
        string ending = $"-{hash[..HashDigits]}";
        return escaped[..(LongestName - ending.Length)] + ending + Extension;
    }
}
