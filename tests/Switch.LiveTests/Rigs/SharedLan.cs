namespace Switch.LiveTests.Rigs;

internal static class SharedLan
{
    /// <summary>
    /// Makes each of two hosts a bridge, with a cable named <c>lan</c> between them. The cable goes after a minute,
    /// whatever happens to the test.
    /// </summary>
    public static void Join(LiveNetwork network, string a, string b, bool spanningTree)
    {
        Node.Connect(network.Testbed[a], "lan", network.Testbed[b], "lan");
        network.Testbed[a].Start("sh", "-c", "sleep 60 & trap 'kill $!' TERM; wait; ip link delete dev lan");
        foreach (string host in (string[])[a, b])
        {
            // A bridge with no address of its own would change it when a port goes.
            string script = $"""
                ip link add name br0 type bridge stp_state {(spanningTree ? 1 : 0)} forward_delay 200 hello_time 100 \
                    mcast_snooping 0
                ip link set dev br0 address 02:00:00:00:01:0{host[1..]}
                ip address flush dev {host}-eth0
                ip address add {network.Address(host)}/16 dev br0
                ip link set dev {host}-eth0 master br0
                ip link set dev lan master br0
                ip link set dev br0 up
                """;
            network.Testbed[host].Run("sh", "-ec", script);
        }
    }
}
