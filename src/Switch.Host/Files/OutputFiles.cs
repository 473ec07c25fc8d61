using Switch.Dataplane.Input;
using Switch.Host.Shell;

namespace Switch.Host.Files;

/// <summary>
/// Writes a set of files as one: each goes to a temporary name, and none takes its place until all are whole.
/// Without <see cref="Commit"/>, nothing is left behind.
/// </summary>
/// <param name="input">A file that must not be overwritten.</param>
internal sealed class OutputFiles(string? input = null) : IDisposable
{
    private readonly List<(string Temporary, string Final)> _staged = [];
    private readonly MadeDirectories _directories = new();
    private Interruption? _interruption;

    /// <summary>Refuses a path that cannot or must not be written. Call it before long work.</summary>
    public void Check(string path)
    {
        if (path.Length == 0 || Directory.Exists(path))
            throw new InvalidInputException($"{path}: expected the name of a file to write, not of a directory");
        if (IsDevice(path))
        {
            throw new InvalidInputException(
                $"{path}: this is a device, which a new file would replace; omit --out to write to standard output"
            );
        }

        if (IsInput(path))
        {
            throw new InvalidInputException(
                $"{path}: this is the input file, and would be overwritten; choose another place for the output"
            );
        }

        string? parent = Path.GetDirectoryName(path);
        while (!string.IsNullOrEmpty(parent))
        {
            if (File.Exists(parent))
                throw new InvalidInputException($"{parent}: this is a file, not a directory");
            parent = Path.GetDirectoryName(parent);
        }
    }

    public void Stage(string path, ReadOnlySpan<byte> content, bool ownerOnly = false)
    {
        Check(path);

        // From the first file on, a signal must let the temporary files be taken away.
        _interruption ??= new Interruption();
        if (_interruption.Token.IsCancellationRequested)
            throw new IOException("interrupted; no file was changed");
        string directory = Path.GetDirectoryName(Path.GetFullPath(path))!;
        string temporary = Path.Combine(directory, $".xsr-{Path.GetRandomFileName()}");
        var options = new FileStreamOptions
        {
            Mode = FileMode.CreateNew,
            Access = FileAccess.Write,
            BufferSize = 0,
        };
        if (ownerOnly && !OperatingSystem.IsWindows())
            options.UnixCreateMode = UnixFileMode.UserRead | UnixFileMode.UserWrite;
        try
        {
            _directories.Make(directory);
            using var stream = new FileStream(temporary, options);
            _staged.Add((temporary, path));
            stream.Write(content);
        }
        catch (UnauthorizedAccessException)
        {
            throw new InvalidInputException($"{path}: cannot write in {directory}: permission denied");
        }
    }

    public void Commit()
    {
        foreach ((string temporary, string final) in _staged)
            File.Move(temporary, final, overwrite: true);
        _staged.Clear();
        _directories.Keep();
    }

    public void Dispose()
    {
        foreach ((string temporary, _) in _staged)
            File.Delete(temporary);
        _directories.RemoveEmpty();
        _interruption?.Dispose();
    }

    private static bool IsDevice(string path) =>
        Path.Exists(path) && Path.GetDirectoryName(Path.GetFullPath(path)) == "/dev";

    private bool IsInput(string path)
    {
        if (input is null or "-")
            return false;
        return File.Exists(path) && LinkChain.End(path) == LinkChain.End(input);
    }
}
