using Switch.Ports.Linux;
using Switch.Ports.Live;

namespace Switch.Tests.Ports;

public class BackoffTests
{
    private static readonly Link Card = new("eth0", 2) { Mtu = 1500, IsEnabled = true, IsUp = true, Queues = 2 };

    [Fact]
    public void The_pause_doubles_up_to_half_a_minute_and_a_success_resets_it()
    {
        var backoff = new Backoff();
        long now = 0;
        foreach (int pause in new[] { 1000, 2000, 4000, 8000, 16_000, 30_000, 30_000 })
        {
            backoff.Failed(Card, now);
            now += pause;
            Assert.Equal((false, true), (backoff.Allows(Card, now - 1), backoff.Allows(Card, now)));
        }

        backoff.Opened(now);
        backoff.Failed(Card, now);
        Assert.True(backoff.Allows(Card, now + 1000));
    }

    [Fact]
    public void A_reset_that_the_try_itself_caused_is_no_reason_to_try_again_but_a_new_setting_is()
    {
        var backoff = new Backoff();
        backoff.Failed(Card, now: 0);
        Assert.False(backoff.Allows(Card with { IsUp = false, Queues = 4 }, now: 1));
        Assert.True(backoff.Allows(Card with { Mtu = 1400 }, now: 1));
        Assert.True(backoff.Allows(Card with { Index = 3 }, now: 1));
    }

    [Theory]
    [InlineData(2000, true)]
    [InlineData(60_000, false)]
    public void Only_a_port_that_is_undone_soon_after_every_opening_is_unsettled(int life, bool unsettles)
    {
        var backoff = new Backoff();
        for (int round = 0; round < 4; round++)
        {
            Assert.False(backoff.IsUnsettled);
            backoff.Opened(round * life);
            backoff.Undone((round + 1) * life);
        }

        Assert.Equal(unsettles, backoff.IsUnsettled);
    }
}
