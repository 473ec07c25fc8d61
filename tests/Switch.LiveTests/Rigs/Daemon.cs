using System.Text.Json;
using Switch.Host.ControlSocket;
using Switch.Ports.Linux;

namespace Switch.LiveTests.Rigs;

/// <summary>A running switch, as its operator sees it.</summary>
internal sealed record Daemon(ChildProcess Process, string Socket)
{
    public JsonElement Status => SocketClient.Ask(Socket, new SocketRequest(SocketCommand.Status));

    public JsonElement Edge => Status.GetProperty("edge");

    public long Count(string key) => Status.GetProperty(key).GetInt64();

    public JsonElement Port(int id) =>
        Status.GetProperty("ports").EnumerateArray().Single(port => port.GetProperty("id").GetInt32() == id);

    public string Port(int id, string key) => Port(id).GetProperty(key).ToString();

    public Dictionary<string, long> Drops() =>
        Status.GetProperty("drops").EnumerateObject().ToDictionary(drop => drop.Name, drop => drop.Value.GetInt64());

    public long Drops(string reason) => Drops().GetValueOrDefault(reason);

    public void Reload() => Cli.Run("reload", Socket).Succeeded();

    /// <summary>The CPU time of all its threads so far.</summary>
    public TimeSpan CpuTime() =>
        TimeSpan.FromMicroseconds(
            Directory
                .GetDirectories($"/proc/{Process.Id}/task")
                .Sum(task => long.Parse(File.ReadAllText($"{task}/schedstat").Split(' ')[0])) / 1000
        );

    public long ResidentKilobytes() =>
        long.Parse(
            File.ReadLines($"/proc/{Process.Id}/status")
                .First(line => line.StartsWith("VmRSS:", StringComparison.Ordinal))[6..^2]
        );

    /// <summary>Stops every thread, as a switch that has hung. Returns when they have stopped.</summary>
    public void Freeze()
    {
        Process.Send(Signal.Stop);
        Wait.Until(() =>
            Directory
                .GetDirectories($"/proc/{Process.Id}/task")
                .All(task => File.ReadAllText($"{task}/stat").Contains(") T "))
        );
    }

    public void Thaw() => Process.Send(Signal.Continue);
}
