using Switch.Ports.Linux;

namespace Switch.Tests.Ports;

/// <summary>Not every kernel has netem, so its messages are made here, after <c>linux/pkt_sched.h</c>.</summary>
public class QdiscTests
{
    private const uint FivePercent = uint.MaxValue / 20;

    [Theory]
    [InlineData(1000u, FivePercent, 4, 0u, true)]
    [InlineData(0u, 0u, 4, 0u, false)]
    [InlineData(1000u, uint.MaxValue, 4, 0u, false)]
    [InlineData(1000u, 0u, 4, uint.MaxValue, false)]
    [InlineData(1000u, 0u, 5, 0u, false)]
    public void Netem_is_passed_only_if_it_lets_most_frames_through(
        uint limit,
        uint loss,
        int attribute,
        uint value,
        bool expected
    )
    {
        uint attributeHeader = 12 | ((uint)attribute << 16);
        uint[] words = [50_000, limit, loss, 0, 0, 0, attributeHeader, value, 0];
        Assert.Equal(expected, new Qdisc(1, "netem", [.. words.SelectMany(BitConverter.GetBytes)]).LetsFramesThrough);
    }
}
