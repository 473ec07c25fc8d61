using Switch.Ports.Linux;
using Switch.Ports.Pcap;

namespace Switch.Tests.Ports;

public class LibpcapTests
{
    [Fact]
    public void A_missing_library_is_named_with_its_package() =>
        Assert.Contains(
            "apt-get install libpcap0.8",
            Assert.Throws<PortException>(() => new Libpcap("libpcap.so.absent")).Message
        );
}
