using Switch.Control;
using Switch.Control.Codes;
using Switch.Control.Graphs;
using Switch.Control.Labels;
using Switch.Control.Topologies;
using Switch.Control.Tracing;
using Switch.Dataplane.Configuration;

namespace Switch.Tests.Control;

public class CodeTests
{
    [Theory]
    [MemberData(nameof(RandomNetwork.Seeds), MemberType = typeof(RandomNetwork))]
    public void Path_encoding_keeps_every_turn_and_never_lengthens_the_longest_label(int seed)
    {
        Topology topology = new RandomNetwork(seed).Topology with { Bank = null, Rows = null, Epsilon = 0 };
        Controller plain = new(topology with { Optimize = false }),
            coded = new(topology with { Optimize = true });
        Assert.InRange(
            LongestLabel(coded),
            0,
            Math.Min(LongestLabel(plain), PathEncoding.Optimize(plain.Network.Graph).Bits)
        );
        foreach (
            SwitchConfig config in coded
                .Compile()
                .Switches.Select(compiled => compiled.Config)
                .Where(config => config.UnicastCode is not null)
        )
        {
            IEnumerable<int> turns = config.Ports.SelectMany(a =>
                config.Ports.Where(b => b != a).Select(b => a.Id ^ b.Id)
            );
            Assert.Empty(turns.Except(config.UnicastCode!.Select(entry => entry.Xor)));
        }
    }

    [Fact]
    public void On_a_line_passing_through_a_switch_takes_one_bit_instead_of_two()
    {
        Topology line = TopologyGenerator.Linear(20);
        // Three turns cannot all be short, so the first and last switches with three ports still take two bits.
        Assert.Equal(
            (38, 20),
            (LongestLabel(new Controller(line)), LongestLabel(new Controller(line with { Optimize = true })))
        );
    }

    [Fact]
    public void Leaves_get_the_v2_code_and_spines_none()
    {
        SwitchConfig[] configs = Compile(TopologyGenerator.Clos(2, 2, 5) with { Optimize = true });
        Assert.Null(configs[0].MulticastCode);
        Assert.Equal(
            ["0: 0 1 2", "10: 3 4", "11: 0 1 2 3 4"],
            configs[2].MulticastCode!.Select(entry => $"{entry.Prefix}: {string.Join(' ', entry.Ports)}")
        );
    }

    [Fact]
    public void Seeds_are_the_names_unless_there_is_a_secret()
    {
        Topology ring = TopologyGenerator.Ring(3);
        Assert.Equal(["s1", "s2", "s3"], Compile(ring).Select(config => config.Banks[0].Seed));
        Topology keyed = ring with { Secret = "swordfish", Epochs = [new(0), new(1), new(2, "marlin")] };
        string[] seeds = [.. Compile(keyed).SelectMany(config => config.Banks).Select(bank => bank.Seed!)];
        Assert.Equal(9, seeds.Distinct().Count());
        // HMAC-SHA-256 of "s1" under "swordfish". Deployed files depend on it.
        Assert.Equal("afe90f1ff3f26a02a530f355839bd3818bd6a3a4e37af9fbfc699965187a9946", seeds[0]);
        Assert.DoesNotMatch("swordfish|marlin", $"{keyed} {keyed.Epochs[2]}");
    }

    // The bits that the switches read, on the worst of the paths that labels take.
    private static int LongestLabel(Controller controller)
    {
        IReadOnlyList<Attachment> hosts = controller.Network.Graph.Hosts;
        var tracer = new LabelTracer(controller.Network);
        return hosts.Max(from =>
            hosts
                .Where(to => to != from)
                .Max(to =>
                    tracer
                        .Follow(from, controller.Labels(new LabelRequest(from.Host, [to.Host]))[0].Header.Span)
                        .Steps.Sum(step => step.Label!.Length)
                )
        );
    }

    private static SwitchConfig[] Compile(Topology topology) =>
        [.. new Controller(topology).Compile().Switches.Select(compiled => compiled.Config)];
}
