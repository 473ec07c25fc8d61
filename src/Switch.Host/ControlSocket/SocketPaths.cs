using System.Security.Cryptography;
using System.Text;

namespace Switch.Host.ControlSocket;

/// <summary>Where control sockets live when nobody says.</summary>
internal static class SocketPaths
{
    private const string Extension = ".sock";

    /// <summary>A daemon takes the first that it can write to, and a client looks in all.</summary>
    public static IEnumerable<string> Directories =>
        Environment.GetEnvironmentVariable("XSR_RUN_DIR") is { Length: > 0 } chosen
            ? [chosen]
            :
            [
                "/run/xsr",
                .. Environment.GetEnvironmentVariable("XDG_RUNTIME_DIR") is { Length: > 0 } own
                    ? (string[])[Path.Combine(own, "xsr")]
                    : [],
            ];

    public static IEnumerable<string> Candidates(string name) =>
        Directories.Select(directory => Path.Combine(directory, FileName(name)));

    public static IEnumerable<string> Existing() =>
        Directories
            .Where(Directory.Exists)
            .SelectMany(directory =>
                Directory
                    .EnumerateFiles(directory, "*" + Extension, new EnumerationOptions { AttributesToSkip = 0 })
                    .Order()
            );

    // A name stays text: it cannot lead out of the directory, nor past the 107 bytes of a socket's path.
    private static string FileName(string name)
    {
        string escaped = Uri.EscapeDataString(name);
        return (
                escaped.Length <= 48
                    ? escaped
                    : $"{escaped[..31]}-{Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(name)))[..16]}"
            ) + Extension;
    }
}
