using Switch.Dataplane.Decision;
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
}
