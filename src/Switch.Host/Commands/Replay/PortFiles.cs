using System.Buffers;
using System.Text.RegularExpressions;
using Switch.Dataplane.Configuration;
using Switch.Dataplane.Input;
using Switch.Host.Files;
using Switch.Wire.Captures;

namespace Switch.Host.Commands.Replay;

/// <summary>
/// The <c>port-ID.pcap</c> files of one replay. They grow in a hidden directory, and only <see cref="Commit"/> touches
/// what was there before. It renames, and so never writes through a link.
/// </summary>
internal sealed partial class PortFiles : IDisposable
{
    private const int MostBufferedForOnePort = 1 << 20;
    private const int MostBufferedForAll = 24 << 20;

    private readonly ArrayBufferWriter<byte>?[] _buffers = new ArrayBufferWriter<byte>?[SwitchConfig.MaxPortId + 1];
    private readonly string _stagingName = $".replay-{Guid.NewGuid():N}";
    private readonly string _directory;
    private readonly MadeDirectories _made = new();

    // A file is open only while its buffer is written out, so that 1,024 ports fit any limit on descriptors.
    private readonly int _spillLength;

    // An interrupted replay may still be writing when its files are taken away.
    private readonly Lock _disk = new();

    public PortFiles(string directory, int ports)
    {
        if (directory.Length == 0 || File.Exists(directory))
            throw new InvalidInputException($"--out: {ErrorList.Quote(directory)} is not a directory");
        _directory = directory;
        _spillLength = Math.Min(MostBufferedForOnePort, MostBufferedForAll / ports);
        try
        {
            _made.Make(directory);
            Directory.CreateDirectory(Staging);
        }
        catch (Exception error) when (error is IOException or UnauthorizedAccessException)
        {
            string cause =
                error is IOException ? "the path does not lead to a writable directory" : "permission denied";
            throw new InvalidInputException($"--out: cannot write in {directory}: {cause}");
        }
    }

    private string Staging => Path.Join(_directory, _stagingName);

    private IEnumerable<string> Earlier => Directory.GetFileSystemEntries(_directory).Where(IsPortFile);

    public string PathOf(int port) => Path.Join(_directory, NameOf(port));

    /// <summary>
    /// Throws if <see cref="Commit"/> would replace or remove one of <paramref name="inputs"/>, under any of its names.
    /// </summary>
    public void Protect(IEnumerable<string> inputs)
    {
        if (Earlier.FirstOrDefault(Directory.Exists) is { } obstacle)
            throw new InvalidInputException($"--out: {obstacle} is a directory, where a capture may have to go");
        HashSet<string> linkedTo = [.. Earlier.Select(LinkChain.End)];
        foreach (string input in inputs)
        {
            List<string> entries = LinkChain.Entries(input == "-" ? "/dev/stdin" : input);
            bool isLinkedTo = linkedTo.Contains(entries[^1]);
            if (isLinkedTo || entries.Any(IsPortFileHere))
            {
                throw new InvalidInputException(
                    $"{input}: this input is one of the port files in {_directory}, which replay would overwrite; "
                        + "choose another --out"
                );
            }
        }
    }

    public void Write(int port, long time, ReadOnlySpan<byte> frame)
    {
        ArrayBufferWriter<byte> buffer = _buffers[port] ?? StartFile(port);
        PcapWriter.WriteFrame(buffer, time, frame);
        if (buffer.WrittenCount >= _spillLength)
            Spill(port, buffer);
    }

    /// <summary>
    /// Puts the files in place, and removes those of an earlier run, which would pass for this one's.
    /// </summary>
    public void Commit()
    {
        int[] ports = [.. Enumerable.Range(0, _buffers.Length).Where(port => _buffers[port] is not null)];
        foreach (int port in ports)
            Spill(port, _buffers[port]!);
        foreach (string file in Earlier)
            File.Delete(file);
        foreach (int port in ports)
            File.Move(Path.Join(Staging, NameOf(port)), PathOf(port), overwrite: true);
        _made.Keep();
    }

    public void Dispose()
    {
        lock (_disk)
        {
            if (Directory.Exists(Staging))
                Directory.Delete(Staging, recursive: true);
        }

        _made.RemoveEmpty();
    }

    private static string NameOf(int port) => $"port-{port}.pcap";

    private static bool IsPortFile(string path)
    {
        Match match = PortFileName().Match(Path.GetFileName(path));
        return match.Success && int.Parse(match.Groups[1].ValueSpan) <= SwitchConfig.MaxPortId;
    }

    [GeneratedRegex(@"^port-(0|[1-9][0-9]{0,3})\.pcap\z")]
    private static partial Regex PortFileName();

    // Only the output directory holds the staging one, by whatever path or mount it is reached.
    private bool IsPortFileHere(string path) =>
        IsPortFile(path) && Directory.Exists(Path.Join(Path.GetDirectoryName(path), _stagingName));

    private ArrayBufferWriter<byte> StartFile(int port)
    {
        var buffer = new ArrayBufferWriter<byte>();
        PcapWriter.WriteHeader(buffer);
        _buffers[port] = buffer;
        return buffer;
    }

    private void Spill(int port, ArrayBufferWriter<byte> buffer)
    {
        lock (_disk)
            File.AppendAllBytes(Path.Join(Staging, NameOf(port)), buffer.WrittenSpan);
        buffer.ResetWrittenCount();
    }
}
