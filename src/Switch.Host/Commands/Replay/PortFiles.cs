using System.Buffers;
using System.Text.RegularExpressions;
using Switch.Dataplane.Configuration;
using Switch.Dataplane.Input;
using Switch.Wire.Captures;

namespace Switch.Host.Commands.Replay;

/// <summary>
/// The <c>port-ID.pcap</c> files of one replay. They grow in a hidden directory, and only <see cref="Commit"/> touches
/// what was there before. It renames, and so never writes through a link.
/// </summary>
internal sealed partial class PortFiles : IDisposable
{
    private readonly ArrayBufferWriter<byte>?[] _buffers = new ArrayBufferWriter<byte>?[SwitchConfig.MaxPortId + 1];
    private readonly string _stagingName = $".replay-{Guid.NewGuid():N}";
    private readonly string _directory;
    private readonly List<string> _created = [];

    // A file is open only while its buffer is written out, so that 1,024 ports fit any limit on descriptors.
    private readonly int _spillLength;

    // An interrupted replay may still be writing when its files are taken away.
    private readonly Lock _disk = new();

    public PortFiles(string directory, int ports)
    {
        if (directory.Length == 0 || File.Exists(directory))
            throw new InvalidInputException($"--out: {ErrorList.Quote(directory)} is not a directory");
        _directory = directory;
        _spillLength = Math.Min(1 << 20, (24 << 20) / ports);
        for (
            string? missing = Path.TrimEndingDirectorySeparator(Path.GetFullPath(directory));
            missing is not null && !Path.Exists(missing);
            missing = Path.GetDirectoryName(missing)
        )
        {
            _created.Add(missing);
        }
        try
        {
            Directory.CreateDirectory(Staging);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            throw new InvalidInputException(
                $"--out: cannot write in {directory}: {(error is IOException ? "the path does not lead to a writable directory" : "permission denied")}"
            );
        }
    }

    private string Staging => Path.Join(_directory, _stagingName);

    private IEnumerable<string> Earlier => Directory.GetFileSystemEntries(_directory).Where(IsPortFile);

    public string PathOf(int port) => Path.Join(_directory, NameOf(port));

    /// <summary>Throws if <see cref="Commit"/> would replace or remove one of <paramref name="inputs"/>, under any of its names.</summary>
    public void Protect(IEnumerable<string> inputs)
    {
        if (Earlier.FirstOrDefault(Directory.Exists) is { } obstacle)
            throw new InvalidInputException($"--out: {obstacle} is a directory, where a capture may have to go");
        HashSet<string> linkedTo = [.. Earlier.Select(file => LinkChain.Entries(file)[^1])];
        foreach (string input in inputs)
        {
            // Only the output directory holds the staging one, by whatever path or mount it is reached.
            List<string> entries = LinkChain.Entries(input == "-" ? "/dev/stdin" : input);
            if (
                linkedTo.Contains(entries[^1])
                || entries.Any(entry =>
                    IsPortFile(entry) && Directory.Exists(Path.Join(Path.GetDirectoryName(entry), _stagingName))
                )
            )
            {
                throw new InvalidInputException(
                    $"{input}: this input is one of the port files in {_directory}, which replay would overwrite; choose another --out"
                );
            }
        }
    }

    public void Write(int port, long time, ReadOnlySpan<byte> frame)
    {
        if (_buffers[port] is not { } buffer)
            PcapWriter.WriteHeader(_buffers[port] = buffer = new ArrayBufferWriter<byte>());
        PcapWriter.WriteFrame(buffer, time, frame);
        if (buffer.WrittenCount >= _spillLength)
            Spill(port, buffer);
    }

    /// <summary>Puts the files in place, and removes those of an earlier run, which would pass for this one's.</summary>
    public void Commit()
    {
        int[] ports = [.. Enumerable.Range(0, _buffers.Length).Where(port => _buffers[port] is not null)];
        foreach (int port in ports)
            Spill(port, _buffers[port]!);
        foreach (string file in Earlier)
            File.Delete(file);
        foreach (int port in ports)
            File.Move(Path.Join(Staging, NameOf(port)), PathOf(port), overwrite: true);
        _created.Clear();
    }

    public void Dispose()
    {
        lock (_disk)
        {
            if (Directory.Exists(Staging))
                Directory.Delete(Staging, recursive: true);
        }

        foreach (
            string directory in _created.TakeWhile(directory =>
                Directory.Exists(directory) && !Directory.EnumerateFileSystemEntries(directory).Any()
            )
        )
        {
            Directory.Delete(directory);
        }
    }

    private static string NameOf(int port) => $"port-{port}.pcap";

    private static bool IsPortFile(string path) =>
        PortFileName().Match(Path.GetFileName(path)) is { Success: true } match
        && int.Parse(match.Groups[1].ValueSpan) <= SwitchConfig.MaxPortId;

    [GeneratedRegex(@"^port-(0|[1-9][0-9]{0,3})\.pcap\z")]
    private static partial Regex PortFileName();

    private void Spill(int port, ArrayBufferWriter<byte> buffer)
    {
        lock (_disk)
            File.AppendAllBytes(Path.Join(Staging, NameOf(port)), buffer.WrittenSpan);
        buffer.ResetWrittenCount();
    }
}
