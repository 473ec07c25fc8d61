using Switch.Control.Topologies;

namespace Switch.LiveTests.Edge;

/// <summary>The protocols of an ordinary LAN, run by their real daemons across a ring.</summary>
public sealed class LanServiceTests : IDisposable
{
    private static readonly Topology Ring = TopologyGenerator.Ring(4);

    private readonly Scratch _scratch = new();

    public void Dispose() => _scratch.Dispose();

    [Fact]
    public void A_host_gets_a_lease_by_dhcp()
    {
        using var network = new LiveNetwork(Ring);
        string settings = $"""
            interface h1-eth0
            start 10.0.7.7
            end 10.0.7.7
            max_leases 1
            lease_file {_scratch.Write("leases", "")}
            pidfile {_scratch["pid"]}
            """;
        Serve(network, "h1", $"busybox udhcpd -f -a 1 {_scratch.Write("udhcpd.conf", settings)}");
        string client = "busybox udhcpc -i h3-eth0 -f -q -n -t 15 -T 1 -s /bin/true";
        Assert.Contains("lease of 10.0.7.7 obtained", network.Testbed["h3"].Run(client.Split(' ')));
    }

    [Fact]
    public void Duplicate_address_detection_fails_a_taken_address_and_passes_a_free_one()
    {
        using var network = new LiveNetwork(Ring, ipv6: true);
        Node h3 = network.Testbed["h3"];
        h3.Run("sysctl", "-w", "net.ipv6.conf.h3-eth0.accept_dad=1");
        h3.Run("ip", "address", "add", $"{network.Address("h1", ipv6: true)}/64", "dev", "h3-eth0");
        h3.Run("ip", "address", "add", "fd00::77/64", "dev", "h3-eth0");

        Wait.Until(() => Addresses("dadfailed").Contains("fd00::1/"));
        Wait.Until(() => Addresses("-tentative").Contains("fd00::77/"));

        string Addresses(string flag) => h3.Run("ip", "-6", "address", "show", "dev", "h3-eth0", flag);
    }

    [Fact]
    public void Hosts_exchange_routes_by_ospf()
    {
        Needs.Root();
        using var network = new LiveNetwork(Ring);
        foreach (int host in (int[])[1, 2, 3])
        {
            string settings = $$"""
                router id 10.0.0.{{host}};
                protocol device { }
                protocol kernel { ipv4 { export all; }; }
                protocol ospf {
                    area 0 {
                        stubnet 192.0.2.{{host}}/32;
                        interface "h{{host}}-eth0" { hello 1; wait 2; retransmit 2; };
                    };
                }
                """;
            string file = _scratch.Write($"bird{host}.conf", settings);
            Serve(network, $"h{host}", $"bird -f -c {file} -s {_scratch[$"bird{host}.sock"]}");
        }

        Wait.Until(() => network.Testbed["h1"].Run("ip", "route").Contains("192.0.2.3 via 10.0.0.3"));
        Wait.Until(() => network.Testbed["h3"].Run("ip", "route").Contains("192.0.2.2 via 10.0.0.2"));
    }

    [Fact]
    public void A_vrrp_backup_takes_over_the_routers_address()
    {
        const string Gateway = "10.0.9.9";
        Needs.Root();
        using var network = new LiveNetwork(Ring);
        StartRouter("h2", priority: 200);
        Wait.Until(() => IsMaster("h2"));
        StartRouter("h3", priority: 100).WaitFor("BACKUP");
        PingGateway();
        Assert.Contains("00:00:5e:00:01:01", network.Testbed["h1"].Run("ip", "neighbour", "show", Gateway));
        Assert.False(IsMaster("h3"));

        network.Testbed["h2"].Run("ip", "link", "set", "dev", "h2-eth0", "down");
        Wait.Until(() => IsMaster("h3"));
        PingGateway();
        Assert.All(network.Daemons, daemon => Assert.DoesNotContain("blocked", daemon.Process.Output));

        bool IsMaster(string host) => network.Testbed[host].Run("ip", "address").Contains(Gateway);

        void PingGateway() => network.Testbed["h1"].Run("ping", "-c", "1", "-w", "20", Gateway);

        ChildProcess StartRouter(string host, int priority)
        {
            // Or else the router's own ARP requests tie the gateway to its card's address.
            network.Testbed[host].Run("sysctl", "-w", "net.ipv4.conf.all.arp_announce=2");
            string settings = $$"""
                global_defs {
                    vrrp_version 3
                }
                vrrp_instance gateway {
                    interface {{host}}-eth0
                    virtual_router_id 1
                    priority {{priority}}
                    advert_int 0.4
                    use_vmac
                    virtual_ipaddress {
                        {{Gateway}}/16
                    }
                }
                """;
            string files =
                $"-f {_scratch.Write($"{host}.conf", settings)} -p {_scratch[host]} -r {_scratch[$"{host}-vrrp"]}";
            return Serve(network, host, $"keepalived --dont-fork --log-console --no-syslog --vrrp {files}");
        }
    }

    private static ChildProcess Serve(LiveNetwork network, string host, string command)
    {
        string[] words = command.Split(' ');
        return network.Testbed[host].Start(["timeout", "120", ChildProcess.Locate(words[0]), .. words[1..]]);
    }
}
