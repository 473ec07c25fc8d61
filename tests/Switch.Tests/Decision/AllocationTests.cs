using Switch.Dataplane.Configuration;
using Switch.Dataplane.Decision;
using Switch.Dataplane.Forwarding;
using Switch.Dataplane.Routes;
using Switch.Tests.Fixtures;
using Switch.Wire;

namespace Switch.Tests.Decision;

public class AllocationTests
{
    [Theory]
    [MemberData(nameof(Vectors.Indexes), MemberType = typeof(Vectors))]
    public void Parsing_deciding_and_forwarding_allocate_nothing(int index)
    {
        VectorSwitch vectors = Vectors.All[index];
        var forwarder = new Forwarder(vectors.Config);
        var target = new MemorySwitch(vectors.Config, (_, _) => { });
        int[] ports = new int[1024];
        AssertAllocatesNothing(() =>
        {
            foreach (VectorCase item in vectors.Cases)
            {
                FrameParser.Parse(item.Frame, forwarder.Carriers, out _);
                forwarder.Decide(item.Frame, item.In, ports);
                target.Receive(item.In, item.Frame);
            }
        });
    }

    [Theory]
    [InlineData(Carrier.Ethernet)]
    [InlineData(Carrier.Ipv6)]
    [InlineData(Carrier.Mpls)]
    public void Wrapping_unwrapping_and_answering_probes_allocate_nothing(Carrier carrier)
    {
        long sent = 0;
        var target = new MemorySwitch(
            Fixture.EdgeSwitch with
            {
                Edge = Fixture.EdgeSwitch.Edge! with { Carrier = carrier },
            },
            (_, _) => sent++
        );
        byte[] fromPeer = Fixture.XsrFrame(
            [0x80],
            Fixture.HostFrame(Fixture.HostA, Fixture.HostB),
            carrier,
            next: NextProtocol.Ethernet,
            source: OuterAddress.Of(new SitePort(9, 4))
        );
        byte[] toPeer = Fixture.HostFrame(Fixture.HostB, Fixture.HostA);
        byte[] broadcast = Fixture.HostFrame(Fixture.Broadcast, Fixture.HostA);
        byte[] probe = Fixture.XsrFrame([0x80], Fixture.ProbeRequest(1), carrier, next: NextProtocol.Probe);
        AssertAllocatesNothing(() =>
        {
            sent = 0;
            target.Receive(2, fromPeer);
            target.Receive(0, toPeer);
            target.Receive(0, broadcast);
            target.Receive(2, probe);
        });
        Assert.Equal(5, sent);
    }

    // The first round may fill caches. The runtime itself allocates now and then as it recompiles, but not in every
    // round.
    private static void AssertAllocatesNothing(Action round)
    {
        round();
        Assert.Equal(
            0,
            Enumerable
                .Range(0, 5)
                .Min(_ =>
                {
                    long before = GC.GetAllocatedBytesForCurrentThread();
                    for (int i = 0; i < 20; i++)
                        round();
                    return GC.GetAllocatedBytesForCurrentThread() - before;
                })
        );
    }
}
