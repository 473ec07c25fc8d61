using Switch.Dataplane.Decision;
using Switch.Dataplane.Forwarding;
using Switch.Dataplane.Input;

namespace Switch.Tests.Decision;

public class VectorTests
{
    [Theory]
    [MemberData(nameof(Vectors.Indexes), MemberType = typeof(Vectors))]
    public void The_decision_gives_every_expected_verdict(int index)
    {
        var forwarder = new Forwarder(Vectors.All[index].Config);
        int[] ports = new int[1024];
        Assert.All(Vectors.All[index].Cases, expected =>
        {
            Verdict verdict = forwarder.Decide(expected.Frame, expected.In, ports);
            Assert.Equal(expected.Drop ?? "none", Keyword.Of(verdict.Drop));
            Assert.Equal(expected.Out, ports[..verdict.Count].Order());
        });
    }

    [Theory]
    [MemberData(nameof(Vectors.Indexes), MemberType = typeof(Vectors))]
    public void The_pipeline_sends_every_expected_copy(int index) => Assert.All(Vectors.All[index].Cases, expected =>
        {
            List<(int Port, byte[] Frame)> copies = [];
            var target = new MemorySwitch(Vectors.All[index].Config, (port, frame) =>
                copies.Add((port, frame.ToArray()))
            );
            target.Receive(expected.In, expected.Frame);
            Assert.Equal(expected.Drop, target.Totals.Drops.Select(drop => Keyword.Of(drop.Reason)).SingleOrDefault());
            Assert.Equal(expected.Out, copies.Select(copy => copy.Port).Order());
            Assert.All(copies, copy => Assert.Equal(expected.LeavesAs, copy.Frame));
        });
}
