using Switch.Ports;
using Switch.Ports.Linux;
using Switch.Ports.Live;
using Switch.Ports.Xdp;

namespace Switch.Tests.Ports;

/// <summary>What a port asks of a driver. No card here can run zero-copy, so these hold it to the drivers' rules.</summary>
public class XdpPlanTests
{
    private static readonly Link Card = new("eth0", 2) { IsEthernet = true, Mtu = 1600, Queues = 8 };

    [Theory]
    [InlineData(1500)]
    [InlineData(1600)]
    [InlineData(3050)]
    [InlineData(3051)]
    [InlineData(9702)]
    public void Zero_copy_buffers_hold_a_full_frame_after_a_driver_has_rounded_them_down(int mtu)
    {
        var layout = XdpLayout.ForZeroCopy(cardRingSlots: 512);
        int wholeKilobytes = (layout.ChunkSize - 256) >> 10 << 10;
        Assert.InRange(mtu + 22, 0, layout.PartsOf(mtu) * wholeKilobytes);
        Assert.InRange(layout.PartsOf(mtu), 1, 5);
        Assert.Equal(mtu <= 3050, layout.PartsOf(mtu) == 1);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(2048)]
    [InlineData(8160)]
    public void Zero_copy_has_chunks_for_the_cards_whole_ring_and_for_a_burst_besides(int cardRingSlots)
    {
        var layout = XdpLayout.ForZeroCopy(cardRingSlots);
        Assert.InRange(layout.ReceiveChunks, cardRingSlots + 1000, layout.ReceiveSlots);
        Assert.True(int.IsPow2(layout.ReceiveSlots));
    }

    [Fact]
    public void A_ports_memory_is_bounded_whatever_its_queues_and_mtu()
    {
        foreach (int mtu in new[] { 576, 1500, 9000, 30_000 })
        {
            for (int queues = 1; queues <= 128; queues++)
            {
                var layout = XdpLayout.ForCopy(mtu, queues);
                Assert.InRange(queues * layout.ReceiveChunks * layout.ChunkSize, 2 << 20, 64 << 20);
                Assert.InRange(layout.ReceiveChunks, queues <= 32 ? 1000 : 256, layout.ReceiveSlots);
            }
        }
    }

    [Theory]
    [InlineData(false, false)]
    [InlineData(false, true)]
    [InlineData(true, false)]
    [InlineData(true, true)]
    public void A_driver_that_refuses_the_program_always_leaves_the_generic_path(bool zeroCopy, bool multiBuffer)
    {
        XdpAttachment[] choices = XdpAttachment.Choices(Request(Card) with { ZeroCopy = zeroCopy }, multiBuffer);
        Assert.Equal((true, false), (choices[0].IsNative, choices[^1].IsNative));
        Assert.Equal(multiBuffer, choices.Any(choice => choice.TakesFragments));
    }

    [Fact]
    public void Auto_keeps_xdp_to_the_kinds_of_interface_that_it_has_run_on()
    {
        Assert.Null(PortOpener.WhyNotXdp(Request(Card)));
        Assert.Equal("xdp is untried on a bond device", PortOpener.WhyNotXdp(Request(Card with { Kind = "bond" })));
    }

    private static PortRequest Request(Link link) => new(link, IsAccess: false, Position: 0, Spills: []);
}
