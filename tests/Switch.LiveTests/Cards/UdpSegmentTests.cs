using Switch.Control;
using Switch.Control.Topologies;
using Switch.Dataplane.Configuration;
using Switch.LiveTests.Cards.Guests;

namespace Switch.LiveTests.Cards;

/// <summary>Before Linux 6.2, a packet socket cannot take a frame that a host has left for UDP segmentation.</summary>
public class UdpSegmentTests
{
    private const string Remedy = "tx-udp-segmentation off";
    private const int Datagrams = 4;
    private const int DatagramBytes = 1000;

    // socat sets UDP_SEGMENT (103) at SOL_UDP (17), and sends all that it reads in one call.
    private static readonly string SendMerged = $"""
        ip netns exec h1 socat -u OPEN:/dev/zero,readbytes={Datagrams * DatagramBytes} \
            UDP:10.0.0.2:9,setsockopt-int=17:103:{DatagramBytes}
        """;

    [Fact(Explicit = true)]
    public void An_old_kernel_gets_one_line_with_a_remedy_that_works()
    {
        using var guest = new Guest(new Machine("6.1", Card.Virtio));
        guest.Run(
            """
            modprobe veth
            for n in 1 2; do
                ip netns add h$n
                ip link add name s1-eth$n up type veth peer name eth0 netns h$n
                ip -n h$n address add 10.0.0.$n/24 dev eth0
                ip -n h$n link set dev eth0 up
            done
            """
        );
        SwitchConfig config = new Controller(TopologyGenerator.Linear(1, hosts: 2)).Compile().Switches[0].Config;
        using var daemon = new GuestSwitch(guest, config, "--backend packet");
        daemon.WaitUntilUp();
        guest.Run("ip netns exec h1 ping -c 1 -w 15 10.0.0.2");
        Assert.DoesNotContain(Remedy, daemon.Log);

        guest.Run(SendMerged);
        Poll.Until(() => daemon.Status().Ports[0].Warnings.Any(GivesRemedy));
        guest.Run(SendMerged);
        guest.Run("ip netns exec h1 ping -c 1 -w 15 10.0.0.2");
        Assert.Single(daemon.Status().Ports[0].Warnings, GivesRemedy);
        Assert.Single(daemon.Log.Split('\n'), GivesRemedy);

        guest.Run($"ip netns exec h1 ethtool -K eth0 {Remedy}");
        guest.Run(SendMerged);
        Poll.UntilEqual(Datagrams, () => DatagramsAtSecondHost(guest));
    }

    private static bool GivesRemedy(string line) => line.Contains(Remedy);

    // Nothing listens there, so each sound datagram counts as NoPorts, the second of the UDP counters.
    private static long DatagramsAtSecondHost(Guest guest) =>
        long.Parse(guest.Run("ip netns exec h2 awk '/^Udp: [0-9]/ { print $3 }' /proc/net/snmp"));
}
