using System.Diagnostics;
using Switch.Ports.Live;

namespace Switch.Tests.Ports;

public class SpinPolicyTests
{
    private static readonly long Microsecond = Stopwatch.Frequency / 1_000_000;

    [Theory]
    [InlineData(0, 0, 0)]
    [InlineData(0, 255, 0)]
    [InlineData(0, 256, 20)]
    [InlineData(3, 0, 0)]
    [InlineData(3, 1, 3000)]
    [InlineData(3, 256, 3000)]
    public void A_worker_polls_on_only_under_load_or_when_asked(int askedMilliseconds, int frames, int microseconds)
    {
        var policy = new SpinPolicy(TimeSpan.FromMilliseconds(askedMilliseconds));
        policy.NoteFrames(frames);
        int spun = 0;
        while (policy.ShouldSpin(spun * Microsecond))
            spun++;
        Assert.Equal(microseconds, spun);
    }

    [Fact]
    public void A_frame_starts_the_time_again_and_a_sleep_forgets_the_load()
    {
        var policy = new SpinPolicy(TimeSpan.Zero);
        policy.NoteFrames(1000);
        Assert.True(policy.ShouldSpin(0));
        policy.NoteFrames(1);
        Assert.True(policy.ShouldSpin(100 * Microsecond));
        Assert.False(policy.ShouldSpin(120 * Microsecond));
        policy.NoteFrames(1);
        Assert.False(policy.ShouldSpin(121 * Microsecond));
    }
}
