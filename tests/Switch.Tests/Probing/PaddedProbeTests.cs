using System.Buffers.Binary;
using Switch.Control.Topologies;
using Switch.Dataplane.Configuration;
using Switch.Dataplane.Forwarding;
using Switch.Dataplane.Frames;
using Switch.Dataplane.Probing;
using Switch.Tests.Edge;
using Switch.Tests.Fixtures;
using Switch.Wire;

namespace Switch.Tests.Probing;

public class PaddedProbeTests
{
    private const int CorePort = 2;
    private static readonly byte[] RouteToHost = [0x80];

    public static TheoryData<Carrier> Carriers => [.. Enum.GetValues<Carrier>()];

    [Theory]
    [MemberData(nameof(Carriers))]
    public void Request_and_answer_are_as_long_as_the_hosts_frame_and_hold_nothing_of_it(Carrier carrier)
    {
        var network = MemoryNetwork.Acquainted(TopologyGenerator.Linear(3) with { Carrier = carrier });
        foreach (int size in new[] { ProbeSize.Smallest, 1522, ProbeSize.Largest })
        {
            // Enough of these to leave their bytes all over the memory that both edges build frames in.
            byte[] filling = [.. Enumerable.Repeat((byte)0xEE, ProbeSize.Largest - ProbeSize.Smallest)];
            for (int i = 0; i < (2 * Frame.MaxLength / filling.Length) + 2; i++)
            {
                network.Send("h3", [.. MemoryNetwork.Frame(3, 1), .. filling]);
                network.Send("h1", [.. MemoryNetwork.Frame(1, 3), .. filling]);
            }

            network.Send("h1", [.. MemoryNetwork.Frame(1, 3), .. filling[..(size - ProbeSize.Smallest)]]);
            int wrappedLength = network.Crossings[0].Frame.Length;
            network.Crossings.Clear();

            Assert.Equal([ProbeType.Arrived], ProbeToLastSwitch(network, size));
            Assert.Equal(["s2", "s3", "s2", "s1"], network.Crossings.Select(crossing => crossing.To));
            Assert.All(network.Crossings, crossing =>
            {
                Assert.Equal(wrappedLength, crossing.Frame.Length);
                byte[] payload = PayloadOf(crossing.Frame);
                Assert.True(Probe.TryRead(payload, out Probe probe));
                Assert.False(payload.AsSpan(probe.Length).ContainsAnyExcept((byte)0));
            });
        }
    }

    [Theory]
    [MemberData(nameof(Carriers))]
    public void The_largest_probe_fits_the_highest_mtu_with_the_longest_route(Carrier carrier)
    {
        byte[] frame = Fixture.XsrFrame(new byte[XsrHeader.MaxRouteLength], new byte[ProbeSize.Largest], carrier);
        int mtu = frame.Length - Ethernet.HeaderLength;
        Assert.Equal(mtu, ProbeSize.LinkMtu(carrier, XsrHeader.MaxRouteLength, ProbeSize.Largest));
        Assert.InRange(mtu, ProbeSize.Largest, ushort.MaxValue);
        Assert.Equal(ProbeSize.Largest, ProbeSize.LongestFor(ushort.MaxValue));
    }

    [Theory]
    [MemberData(nameof(Carriers))]
    public void What_a_link_adds_to_a_small_request_does_not_come_back(Carrier carrier)
    {
        byte[] request = Request(Probe.FixedLength, carrier);
        const int Checksum = 4;
        int added = Math.Max(0, Ethernet.MinimumLength - request.Length) + Checksum;
        Assert.Equal(AnswerTo(request), AnswerTo([.. request, .. new byte[added]]));
    }

    [Fact]
    public void In_ipv6_the_packets_length_is_what_counts()
    {
        byte[] answer = AnswerTo([.. Request(200, Carrier.Ipv6), .. new byte[100]]);
        Assert.Equal(200, PayloadOf(answer).Length);
        Assert.Equal(answer.Length, new IpPacket(Ethernet.HeaderLength, 0, 0, IsV6: true).End(answer));

        // A length that claims more than has come must not make the answer longer than the request.
        const int LengthOffset = Ethernet.HeaderLength + 4;
        byte[] boastful = Request(200, Carrier.Ipv6);
        BinaryPrimitives.WriteUInt16BigEndian(boastful.AsSpan(LengthOffset), 9000);
        Assert.Equal(boastful.Length, AnswerTo(boastful).Length);
    }

    [Fact]
    public void A_long_name_is_not_cut_to_the_requests_length()
    {
        SwitchConfig config = Fixture.EdgeSwitch with { Name = new string('n', 60) };
        byte[] answer = AnswerTo(Request(ProbeSize.Smallest, Carrier.Ethernet), config);
        Assert.Equal(Probe.FixedLength + 60, PayloadOf(answer).Length);
    }

    [Theory]
    [InlineData(1500, 1522, true)]
    [InlineData(1499, 1522, false)]
    [InlineData(68, null, true)]
    public void The_far_hosts_port_must_have_room_for_the_frame(int mtu, int? size, bool fits)
    {
        var network = new MemoryNetwork(TopologyGenerator.Linear(3));
        network.Rebind("s3", "h3", binding => binding with { Mtu = mtu });

        Assert.Equal([fits ? ProbeType.Arrived : ProbeType.PortTooSmall], ProbeToLastSwitch(network, size));
    }

    [Fact]
    public void A_short_answer_to_a_padded_request_is_taken()
    {
        var network = new MemoryNetwork(TopologyGenerator.Linear(3));
        List<ProbeType> answers = ProbeToLastSwitch(network, 1522);
        byte[] shortAnswer = network.Crossings[^1].Frame[..Ethernet.MinimumLength];
        int port = network["s1"].Pipeline.Ports.All.Single(port => !port.IsAccess).Id;

        network["s1"].Receive(port, shortAnswer);
        Assert.Equal([ProbeType.Arrived, ProbeType.Arrived], answers);
    }

    [Theory]
    [MemberData(nameof(Carriers))]
    public void Explain_answers_a_padded_request(Carrier carrier)
    {
        string frame = Convert.ToHexString(Request(1522, carrier));
        CommandResult result = Cli.Run("explain", Fixture.EdgeSwitchPath, "--in", $"{CorePort}", frame).Succeeded();
        Assert.EndsWith("  answer   2 (core2)\n", result.Out);
        Assert.Empty(result.Error);
    }

    // Returns the list that the answers at s1 are added to.
    private static List<ProbeType> ProbeToLastSwitch(MemoryNetwork network, int? size)
    {
        List<ProbeType> answers = [];
        Pipeline pipeline = network["s1"].Pipeline;
        pipeline.OperatorListener = (in answer) =>
        {
            answers.Add(answer.Type);
            return true;
        };

        Port start = pipeline.Ports.All.Single(port => port.IsAccess);
        byte[] route = network.EdgeOf("s1").Routes.Peers.Single(peer => peer.Config.Name == "s3").Config.Paths[0].To[0];
        pipeline.Send(new ProbeRequest(start.Id, epoch: 0, route, Probe.OperatorToken) { Size = size });
        pipeline.Flush();
        network.Advance(1);
        return answers;
    }

    private static byte[] Request(int size, Carrier carrier)
    {
        byte[] payload = new byte[size];
        new Probe { Token = 1 }.Write(payload);
        return Fixture.XsrFrame(RouteToHost, payload, carrier, next: NextProtocol.Probe);
    }

    private static byte[] AnswerTo(byte[] request, SwitchConfig? config = null)
    {
        List<byte[]> sent = [];
        new MemorySwitch(config ?? Fixture.EdgeSwitch, (_, frame) => sent.Add(frame.ToArray())).Receive(
            CorePort,
            request
        );
        return Assert.Single(sent);
    }

    private static byte[] PayloadOf(byte[] frame)
    {
        Assert.Equal(ParseResult.Xsr, FrameParser.Parse(frame, CarrierSettings.Default, out ParsedFrame parsed));
        return frame[parsed.PayloadOffset..];
    }
}
