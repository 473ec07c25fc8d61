using CsCheck;
using Switch.Control;
using Switch.Control.Labels;
using Switch.Dataplane.Input;
using Switch.Wire;

namespace Switch.Tests.Control;

public class LabelPropertyTests
{
    [Theory]
    [MemberData(nameof(RandomNetwork.Seeds), MemberType = typeof(RandomNetwork))]
    public void A_unicast_label_takes_a_shortest_path_and_works_in_reverse(int seed)
    {
        (RandomNetwork random, Controller controller, SimulatedNetwork network) = Build(seed);
        string from = random.Hosts[0];
        foreach (string to in random.Hosts.Skip(1))
        {
            Label label = Assert.Single(controller.Labels(new LabelRequest(from, [to])));
            Journey there = network.Send(from, label.Header),
                back = network.Send(to, label.Header);
            Assert.Equal([to], there.Hosts);
            Assert.Equal([from], back.Hosts);
            Assert.Equal(there.Links, Enumerable.Reverse(back.Links));
            Assert.Equal(random.Distance(from, to), random.Cost(there.Links));
            Assert.Equal(there.Forwarded.Select(step => step.Switch), label.Switches);
        }
    }

    [Theory]
    [MemberData(nameof(RandomNetwork.Seeds), MemberType = typeof(RandomNetwork))]
    public void A_group_label_reaches_exactly_its_receivers_once_each(int seed)
    {
        (RandomNetwork random, Controller controller, SimulatedNetwork network) = Build(seed);
        foreach (LabelKind kind in new[] { LabelKind.Tree, LabelKind.Multicast, LabelKind.Tree, LabelKind.Multicast })
        {
            string[] hosts = random.Draw(Gen.Shuffle(random.Hosts, 2, random.Hosts.Length));
            IReadOnlyList<Label> labels = controller.Labels(new LabelRequest(hosts[0], hosts[1..]) { Kind = kind });
            Assert.Equal(
                hosts[1..].Order(),
                labels.SelectMany(label => network.Send(hosts[0], label.Header).Hosts).Order()
            );
            if (kind == LabelKind.Tree)
                continue;
            byte[] fewerHops = labels[0].Header.ToArray();
            fewerHops[2]--;
            Assert.True(network.Send(hosts[0], fewerHops).Hosts.Length < labels[0].Receivers.Count);
        }
    }

    [Theory]
    [MemberData(nameof(RandomNetwork.Seeds), MemberType = typeof(RandomNetwork))]
    public void Disjoint_paths_share_no_link_and_multipath_sends_the_copies_that_it_states(int seed)
    {
        (RandomNetwork random, Controller controller, SimulatedNetwork network) = Build(seed);
        foreach (string to in random.Hosts.Skip(1))
        {
            var request = new LabelRequest("h0", [to]) { Paths = 3, Disjoint = true };
            Journey[] journeys = [.. controller.Labels(request).Select(label => network.Send("h0", label.Header))];
            Assert.All(journeys, journey => Assert.Equal([to], journey.Hosts));
            Assert.Distinct(journeys.SelectMany(journey => journey.Links));

            Label multipath = Assert.Single(controller.Labels(request with { Kind = LabelKind.Multicast }));
            Journey all = network.Send("h0", multipath.Header);
            Assert.Equal(Enumerable.Repeat(to, multipath.Copies), all.Hosts);
            Assert.Equal(journeys.SelectMany(journey => journey.Links).Order(), all.Links.Distinct().Order());
        }
    }

    [Theory]
    [MemberData(nameof(RandomNetwork.Seeds), MemberType = typeof(RandomNetwork))]
    public void A_label_with_a_waypoint_passes_it_or_is_refused(int seed)
    {
        (RandomNetwork random, Controller controller, SimulatedNetwork network) = Build(seed);
        foreach (
            (string via, LabelKind kind) in random.Topology.Switches.SelectMany(via =>
                Enum.GetValues<LabelKind>().Select(kind => (via, kind))
            )
        )
        {
            try
            {
                Journey journey = network.Send(
                    "h0",
                    controller.Labels(new LabelRequest("h0", ["h1"]) { Via = [via], Kind = kind })[0].Header
                );
                Assert.Equal(["h1"], journey.Hosts);
                Assert.Contains(via, journey.Forwarded.Select(step => step.Switch));
            }
            catch (InvalidInputException error)
            {
                Assert.Matches("cannot express|no path", error.Message);
                Assert.DoesNotContain(via, controller.Labels(new LabelRequest("h0", ["h1"]))[0].Switches);
            }
        }
    }

    [Theory]
    [MemberData(nameof(RandomNetwork.Seeds), MemberType = typeof(RandomNetwork))]
    public void Random_corrupted_and_stale_labels_from_an_edge_never_loop(int seed)
    {
        (RandomNetwork random, Controller controller, SimulatedNetwork network) = Build(seed);
        var stale = new Controller(random.Topology with { Secret = "the key before" });
        foreach (LabelKind kind in new[] { LabelKind.Unicast, LabelKind.Tree })
        {
            LabelRequest[] requests =
            [
                .. random
                    .Hosts.Skip(1)
                    .Select(to => new LabelRequest("h0", [kind == LabelKind.Tree ? "all" : to]) { Kind = kind })
                    .Take(4),
            ];
            byte[][] headers =
            [
                .. random
                    .Draw(Gen.Byte.Array[1, 12].Array[100])
                    .Select(route => SimulatedNetwork.Header(kind, random.Topology.Epoch!.Value, route)),
                .. requests.Select(request => stale.Labels(request)[0].Header.ToArray()),
                .. requests.SelectMany(request => WithEachBitFlipped(controller.Labels(request)[0].Header.ToArray())),
            ];
            foreach (
                Journey journey in headers.SelectMany(header =>
                    random.Hosts.Take(3).Select(host => network.Send(host, header))
                )
            )
            {
                Assert.Distinct(journey.Forwarded.Select(step => kind == LabelKind.Tree ? (step.Switch, 0) : step));
            }
        }
    }

    private static IEnumerable<byte[]> WithEachBitFlipped(byte[] header) =>
        Enumerable
            .Range(32, (8 * header.Length) - 32)
            .Select(bit =>
                header.Select((value, i) => (byte)(i == bit / 8 ? value ^ (1 << (bit % 8)) : value)).ToArray()
            );

    private static (RandomNetwork, Controller, SimulatedNetwork) Build(int seed)
    {
        var random = new RandomNetwork(seed);
        return (random, new Controller(random.Topology), new SimulatedNetwork(random.Topology));
    }
}
