using System.Text;
using System.Text.Json;
using Switch.Tests.Fixtures;
using Switch.Tests.Wire;
using Switch.Wire;

namespace Switch.Tests.Commands;

public sealed class ExplainTests : IDisposable
{
    private const string PapersFrame = "020000000002 020000000001 88b5 003b0001 e0";
    private readonly Scratch _scratch = new();

    private string R17 => _scratch.Write("r17.json", Vectors.All[0].Json);

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public void The_papers_frame_is_explained() =>
        Assert.Equal(
            """
            frame 1: 19 bytes into port 2 (sw2)
              carrier  ethernet
              header   unicast, epoch 0, next 59, hops 0
              route    e0
              e        0
              P        11100000
              L        10
              out      0 (sw0)

            """,
            Cli.Run(["explain", R17, "--in", "2", .. PapersFrame.Split(' ')]).Succeeded().Out
        );

    [Fact]
    public void A_frame_reads_the_same_from_hex_a_text_file_and_a_capture()
    {
        byte[] frame = Convert.FromHexString(PapersFrame.Replace(" ", ""));
        string[] forms =
        [
            BitConverter.ToString(frame).Replace('-', ':'),
            _scratch.Write("my frame.txt", Encoding.Unicode.GetBytes($"\uFEFF{PapersFrame}\r\n")),
            _scratch.Write("frame.pcap", CaptureBuilder.Pcap((0, frame))),
            _scratch.Write("frame.pcapng", new CaptureBuilder().Section().Interface().Simple(frame).ToArray()),
            _scratch.Write("frame.gz", CaptureBuilder.Gzip(CaptureBuilder.Pcap((0, frame)))),
        ];
        const string Expected = """
            {"in":2,"length":19,"carrier":"ethernet","version":0,"kind":"unicast","epoch":0,"next":59,"hops":0,
            "route":"e0","e":0,"P":"11100000","L":"10","ports":[0]}
            """;
        string oneLine = Expected.ReplaceLineEndings("");
        Assert.All(forms, form => Assert.Equal(oneLine, Assert.Single(Explain(R17, 2, form)).GetRawText()));
    }

    [Theory]
    [MemberData(nameof(Vectors.Indexes), MemberType = typeof(Vectors))]
    public void Every_vector_gets_its_verdict(int index)
    {
        string file = _scratch.Write("s.json", Vectors.All[index].Json);
        foreach (IGrouping<int, VectorCase> cases in Vectors.All[index].Cases.GroupBy(item => item.In))
        {
            JsonElement[] frames = Explain(
                file,
                cases.Key,
                _scratch.Write("in.pcap", CaptureBuilder.Pcap(cases.Select(item => (0L, item.Frame))))
            );
            Assert.Equal(cases.Select(item => item.Drop), frames.Select(Drop));
            Assert.Equal(cases.Select(item => item.Out), frames.Select(Ports));
        }
    }

    [Fact]
    public void The_index_is_split_from_the_path_label()
    {
        JsonElement frame = Explain(
            Fixture.PathOf("replay/switch.json"),
            1,
            Fixture.PathOf("replay/mpls-tree/in.pcap")
        )[0];
        string bits = Convert.ToInt32(frame.GetProperty("route").GetString(), 16).ToString("b16");
        Assert.Equal(
            (3, bits[4..], "0011101"),
            (frame.GetProperty("e").GetInt32(), frame.GetProperty("P").GetString(), frame.GetProperty("L").GetString())
        );
    }

    [Fact]
    public void A_frame_into_an_access_port_goes_through_the_edge()
    {
        JsonElement frame = Assert.Single(
            Explain(Fixture.EdgeSwitchPath, 1, Convert.ToHexString(Fixture.XsrFrame([0x80])))
        );
        JsonElement label = Assert.Single(frame.GetProperty("wrapped").EnumerateArray());

        Assert.False(frame.TryGetProperty("route", out _));
        Assert.Equal(
            ("tree", "5c", "010111"),
            (
                label.GetProperty("kind").GetString(),
                label.GetProperty("route").GetString(),
                label.GetProperty("L").GetString()
            )
        );
        Assert.Equal([0, 2], Ports(frame));
    }

    [Fact]
    public void A_probe_that_is_answered_says_so() =>
        Assert.EndsWith(
            "  answer   2 (core2)\n",
            Cli.Run(
                "explain",
                Fixture.EdgeSwitchPath,
                "--in",
                "2",
                Convert.ToHexString(
                    Fixture.XsrFrame([0x40], Fixture.ProbeRequest(1), next: NextProtocol.Probe, hops: 1)
                )
            ).Out
        );

    [Fact]
    public void A_cut_frame_is_not_read()
    {
        JsonElement frame = Assert.Single(
            Explain(
                R17,
                2,
                _scratch.Write(
                    "cut",
                    new CaptureBuilder().Header().Record(0, 0, Fixture.XsrFrame([0xE0]), original: 60).ToArray()
                )
            )
        );
        Assert.Equal("""{"in":2,"length":19,"ports":[],"drop":"truncated"}""", frame.GetRawText());
    }

    [Fact]
    public void An_empty_capture_has_no_frames() =>
        Assert.Empty(Explain(R17, 2, _scratch.Write("empty", CaptureBuilder.Pcap())));

    [Theory]
    [InlineData("2", "e0f", "neither a file nor a frame in hex: it has an odd number")]
    [InlineData("2", "missing.pcap", "missing.pcap: no such file")]
    [InlineData("2", ".", "this is a directory")]
    [InlineData("3", "e0", "has no port \"3\"")]
    public void A_wrong_argument_is_refused(string port, string frame, string cause)
    {
        CommandResult result = Cli.Run("explain", R17, "--in", port, frame, "--json");
        Assert.Equal((2, ""), (result.Exit, result.Out));
        Assert.Contains(cause, result.Error);
    }

    private static JsonElement[] Explain(string file, int port, string frame) =>
        [.. Cli.Run("explain", file, "--in", $"{port}", frame, "--json").Json.GetProperty("frames").EnumerateArray()];

    private static string? Drop(JsonElement frame) =>
        frame.TryGetProperty("drop", out JsonElement drop) ? drop.GetString() : null;

    private static int[] Ports(JsonElement frame) => frame.GetProperty("ports").Deserialize<int[]>()!;
}
