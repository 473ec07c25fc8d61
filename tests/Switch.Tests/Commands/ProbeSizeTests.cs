using System.Text;
using System.Text.Json;
using System.Text.Json.Nodes;
using Switch.Dataplane.Input;
using Switch.Dataplane.Probing;
using Switch.Host.Commands.Operating;
using Switch.Host.ControlSocket;

namespace Switch.Tests.Commands;

/// <summary>How <c>--size</c> is read, and what ping and trace conclude from the probes that are lost.</summary>
public class ProbeSizeTests
{
    private const int LastHop = 6;
    private const string Range = "expected 60 to 65231 bytes, or max";
    private static readonly SocketRequest Small = new(SocketCommand.Probe) { To = "h", Hops = 0 };
    private static readonly SocketRequest Long = Small with { Size = ProbeSize.Max };

    private readonly List<SocketRequest> _sent = [];

    [Theory]
    [InlineData("ping", "59")]
    [InlineData("ping", "-1")]
    [InlineData("ping", "1500.5")]
    [InlineData("trace", "65232")]
    [InlineData("trace", "99999999999")]
    [InlineData("trace", "jumbo")]
    public void A_bad_size_is_told_the_range(string command, string size) =>
        Assert.Equal(new CommandResult(2, "", $"--size: {Range}\n"), Cli.Run(command, "s1", "h2", "--size", size));

    [Theory]
    [InlineData("59")]
    [InlineData("\"big\"")]
    [InlineData("[1500]")]
    public void The_control_socket_refuses_a_bad_size_likewise(string size)
    {
        byte[] line = Encoding.UTF8.GetBytes($$"""{"command":"probe","to":"h","size":{{size}}}""");
        InvalidInputException refusal = Assert.Throws<InvalidInputException>(() => SocketRequest.Parse(line));
        Assert.Equal($"request: size: {Range}", refusal.Message);
    }

    [Theory]
    [InlineData("60", "60")]
    [InlineData("65231", "65231")]
    [InlineData("max", "\"max\"")]
    public void A_size_crosses_the_control_socket(string text, string json)
    {
        Assert.True(ProbeSize.TryParse(text, out ProbeSize size));
        SocketRequest request = Small with { Size = size };
        Assert.EndsWith($"\"size\":{json}}}\n", Encoding.UTF8.GetString(request.Serialize()));
        Assert.Equal(request, SocketRequest.Parse(request.Serialize()));
    }

    [Fact]
    public void Trace_stops_at_the_link_that_loses_only_long_probes()
    {
        Assert.Equal(
            [
                "frames of this size are lost between s2 port 22 and s3 port 13: "
                    + "the link needs an MTU of 1530, at both ends",
                "did not arrive",
            ],
            Trace(Long, loses: probe => probe.Size is not null && probe.Hops >= 3)
        );
        Assert.Equal(3, _sent.Max(probe => probe.Hops));
    }

    [Fact]
    public void Trace_does_not_blame_size_for_a_dead_link()
    {
        Assert.Equal(["did not arrive"], Trace(Long, loses: probe => probe.Hops >= 3));
        Assert.Equal(5, _sent.Max(probe => probe.Hops));
    }

    [Fact]
    public void Trace_does_not_blame_size_for_one_lost_probe() =>
        Assert.Equal(["arrived"], Trace(Long, loses: _ => _sent.Count == 3));

    [Fact]
    public void Past_a_switch_that_never_answers_trace_names_the_nearest_that_did()
    {
        string[] summary = Trace(Long, loses: probe => probe.Hops == 3 || (probe.Size is not null && probe.Hops > 3));
        Assert.Contains("between s2 port 22 and s4 port 14", summary[0]);
    }

    [Fact]
    public void Without_a_size_no_further_probe_is_sent()
    {
        Trace(Small, loses: probe => probe.Hops >= 3);
        Assert.Equal([1, 2, 3, 4, 5], _sent.Select(probe => probe.Hops));

        _sent.Clear();
        Assert.Equal(["2 sent, 0 answered"], PingTwice(Small, loses: _ => true));
        Assert.Equal(2, _sent.Count);
    }

    [Fact]
    public void Ping_blames_size_only_if_every_long_probe_is_lost_and_a_small_one_is_not()
    {
        Assert.Equal(["2 sent, 1 answered"], PingTwice(Long, loses: _ => _sent.Count == 2));
        Assert.Equal(["2 sent, 0 answered"], PingTwice(Long, loses: _ => true));
        Assert.Contains("a link loses frames of this size", PingTwice(Long, loses: probe => probe.Size is not null)[1]);
    }

    private string[] Trace(SocketRequest request, Func<SocketRequest, bool> loses)
    {
        var trace = new PathTrace(request, Chain(loses));
        trace.Run(_ => { });
        return [.. trace.Summary()];
    }

    private string[] PingTwice(SocketRequest request, Func<SocketRequest, bool> loses)
    {
        var ping = new Ping(request, Chain(loses));
        ping.Run(2, TimeSpan.Zero, _ => { });
        return [.. ping.Summary()];
    }

    // A chain of switches, where sN is entered by port 10 + N and left by port 20 + N.
    private ProbeSender Chain(Func<SocketRequest, bool> loses) =>
        probe =>
        {
            _sent.Add(probe);
            int hop = probe.Hops is > 0 and int hops ? hops : LastHop;
            JsonObject reply = loses(probe)
                ? new() { ["answered"] = false }
                : new()
                {
                    ["answered"] = true,
                    ["switch"] = $"s{hop}",
                    ["in"] = 10 + hop,
                    ["out"] = 20 + hop,
                    ["arrived"] = hop == LastHop,
                };
            if (probe.Size is not null)
            {
                reply["size"] = 1522;
                reply["linkMtu"] = 1530;
            }

            return new ProbeResult(JsonDocument.Parse(reply.ToJsonString()).RootElement);
        };
}
