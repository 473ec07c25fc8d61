using CsCheck;
using Switch.Dataplane.Configuration;
using Switch.Dataplane.Decision;
using Switch.Dataplane.Forwarding;
using Switch.Dataplane.Input;
using Switch.Tests.Filters;
using Switch.Tests.Fixtures;
using Switch.Wire;

namespace Switch.Tests.Decision;

public class ForwarderTests
{
    [Fact]
    public void Random_switches_decide_as_the_model_does()
    {
        HashSet<string> seen = [];
        Gen.Int.Holds(80, seed =>
        {
            var random = new Random(seed);
            SwitchConfig config = random.Switch();
            var forwarder = new Forwarder(config);
            var model = new DecisionModel(config);
            for (int i = 0; i < 60; i++)
            {
                var kind = (LabelKind)random.Next(3);
                int epoch = random.Next(8) == 0 ? random.Next(4) : random.Pick(config.Banks).Epoch;
                byte hops = random.Pick<byte>(0, 0, 0, 1, 2, 9, 255);
                byte[] route = random.Bytes(random.Pick(1, 1, 2, 3, 4, 5, 7, 251));
                int ingress = random.Pick(config.Ports).Id;
                byte[] frame = Fixture.XsrFrame(
                    route,
                    random.Bytes(random.Next(9)),
                    (Carrier)random.Next(3),
                    kind,
                    epoch,
                    hops: hops,
                    settings: config.Carriers
                );
                string expected = model.Decide(kind, epoch, hops, route, ingress);
                Assert.Equal(expected, Decide(forwarder, frame, ingress));
                seen.Add(expected);
            }
        });
        Assert.All(
            Enum.GetValues<DropReason>()
                .Where(reason => reason is >= DropReason.UnknownEpoch and <= DropReason.NoOutput),
            reason => Assert.Contains(Keyword.Of(reason), seen)
        );
    }

    [Theory]
    [InlineData(LabelKind.Unicast)]
    [InlineData(LabelKind.Multicast)]
    [InlineData(LabelKind.Tree)]
    public void A_switch_of_1024_ports_forwards_routes_of_251_bytes(LabelKind kind)
    {
        var random = new Random(3);
        SwitchConfig config = RandomSwitches.WithPorts(Enumerable.Range(0, 1024), 0, random.Bank("seed", 0, 0, 0));
        var model = new DecisionModel(config);
        List<int> sentTo = [];
        var target = new MemorySwitch(config, (port, _) => sentTo.Add(port));
        foreach (Carrier carrier in Enum.GetValues<Carrier>())
        {
            byte[] route = random.Bytes(XsrHeader.MaxRouteLength);
            int ingress = BankModel.Number(new BankModel(config.Banks[0], 0).Label(route, 10));
            sentTo.Clear();
            target.Receive(ingress, Fixture.XsrFrame(route, carrier: carrier, kind: kind, hops: 5));
            Assert.Equal(model.Decide(kind, 0, 5, route, ingress), string.Join(' ', sentTo.Order()));
        }
    }

    [Fact]
    public void The_longest_label_has_a_guard_the_longest_prefix_and_every_port()
    {
        var random = new Random(4);
        BankConfig bank = random.Bank("cyclic", 0, rows: 2008, 0);
        byte[] route = random.Bytes(XsrHeader.MaxRouteLength);
        string label = new BankModel(bank, 0).Label(route, 10 + SwitchConfig.MaxPrefixLength);
        int[] ids = [.. Enumerable.Range(0, 1024)];
        SwitchConfig config = RandomSwitches.WithPorts(ids, 0, bank) with { MulticastCode = [new(label[10..], ids)] };
        int ingress = BankModel.Number(label[..10]);

        string ports = Decide(new Forwarder(config), Fixture.XsrFrame(route, kind: LabelKind.Tree), ingress);

        Assert.Equal(new DecisionModel(config).Decide(LabelKind.Tree, 0, 0, route, ingress), ports);
        Assert.InRange(ports.Split(' ').Length, 400, 624);
    }

    [Fact]
    public void A_unicast_label_carries_the_reply_back()
    {
        int replies = 0;
        Gen.Int.Holds(30, seed =>
        {
            var random = new Random(seed);
            var forwarder = new Forwarder(random.Switch());
            foreach (PortConfig ingress in forwarder.Config.Ports)
            {
                byte[] frame = Fixture.XsrFrame(
                    random.Bytes(1),
                    epoch: forwarder.Config.Banks[0].Epoch,
                    settings: forwarder.Carriers
                );
                if (!int.TryParse(Decide(forwarder, frame, ingress.Id), out int egress))
                    continue;
                Assert.Equal($"{ingress.Id}", Decide(forwarder, frame, egress));
                replies++;
            }
        });
        Assert.True(replies > 10);
    }

    [Fact]
    public void A_configuration_made_in_code_is_validated_too() =>
        Assert.Contains(
            "s: ports[0].id",
            Assert
                .Throws<InvalidInputException>(() =>
                    new Forwarder(RandomSwitches.WithPorts([1024], 0, new BankConfig(0) { Seed = "s" }))
                )
                .Message
        );

    private static string Decide(Forwarder forwarder, byte[] frame, int ingress)
    {
        int[] ports = new int[forwarder.Config.Ports.Count];
        Verdict verdict = forwarder.Decide(frame, ingress, ports);
        return verdict.Drop == DropReason.None
            ? string.Join(' ', ports[..verdict.Count].Order())
            : Keyword.Of(verdict.Drop);
    }
}
