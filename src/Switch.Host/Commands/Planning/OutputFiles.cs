using Switch.Dataplane.Input;
using Switch.Host.Commands.Replay;

namespace Switch.Host.Commands.Planning;

/// <summary>
/// Writes a set of files as one: each goes to a temporary name, and none takes its place until all are whole.
/// Without <see cref="Commit"/>, nothing is left behind.
/// </summary>
/// <param name="input">A file that must not be overwritten.</param>
internal sealed class OutputFiles(string? input = null) : IDisposable
{
    private readonly List<(string Temporary, string Final)> _staged = [];
    private readonly Stack<string> _newDirectories = [];
    private Interruption? _interruption;

    /// <summary>Refuses a path that cannot or must not be written. Call it before long work.</summary>
    public void Check(string path)
    {
        if (path.Length == 0 || Directory.Exists(path))
            throw new InvalidInputException($"{path}: expected the name of a file to write, not of a directory");
        if (Path.Exists(path) && Path.GetDirectoryName(Path.GetFullPath(path)) == "/dev")
        {
            throw new InvalidInputException(
                $"{path}: this is a device, which a new file would replace; omit --out to write to standard output"
            );
        }
        if (
            input is not (null or "-")
            && File.Exists(path)
            && LinkChain.Entries(path)[^1] == LinkChain.Entries(input)[^1]
        )
        {
            throw new InvalidInputException(
                $"{path}: this is the input file, and would be overwritten; choose another place for the output"
            );
        }
        for (
            string? parent = Path.GetDirectoryName(path);
            !string.IsNullOrEmpty(parent);
            parent = Path.GetDirectoryName(parent)
        )
        {
            if (File.Exists(parent))
                throw new InvalidInputException($"{parent}: this is a file, not a directory");
        }
    }

    public void Stage(string path, ReadOnlySpan<byte> content, bool ownerOnly = false)
    {
        Check(path);
        // From the first file on, a signal must let the temporary files be taken away.
        _interruption ??= new Interruption(readsPipe: false, TextWriter.Null);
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
            CreateDirectory(directory);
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
        _newDirectories.Clear();
    }

    public void Dispose()
    {
        foreach ((string temporary, _) in _staged)
            File.Delete(temporary);
        foreach (
            string directory in _newDirectories.Where(directory =>
                !Directory.EnumerateFileSystemEntries(directory).Any()
            )
        )
        {
            Directory.Delete(directory);
        }
        _interruption?.Dispose();
    }

    private void CreateDirectory(string directory)
    {
        if (Directory.Exists(directory))
            return;
        CreateDirectory(Path.GetDirectoryName(directory)!);
        Directory.CreateDirectory(directory);
        _newDirectories.Push(directory);
    }
}
