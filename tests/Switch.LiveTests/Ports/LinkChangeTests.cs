namespace Switch.LiveTests.Ports;

public class LinkChangeTests
{
    public static TheoryData<string> Backends => Needs.Backends;

    [Theory]
    [MemberData(nameof(Backends))]
    public void With_one_port_down_the_others_forward_and_it_comes_back(string backend)
    {
        using Star star = new Star(backend).Start();
        foreach (
            (int round, (Node node, string name)) in new[] { (star.Inside, "sw1"), (star.Outside, "tap1") }.Index()
        )
        {
            node.Run("ip", "link", "set", "dev", name, "down");
            Wait.Until(() => star.Daemon.Port(1, "state") == "down");
            star[0].SendAll(star.Frames(0, 1, 10));
            star.Pass(0, 2, 10);
            Assert.Equal(10 * (round + 1), star.Daemon.Drops("port_down"));

            node.Run("ip", "link", "set", "dev", name, "up");
            Wait.Until(() => star.Daemon.Port(1, "state") == "up");
            star.Pass(0, 1, 10);
            star.Pass(1, 0, 10);
        }
    }

    [Theory]
    [MemberData(nameof(Backends))]
    public void A_recreated_veth_is_reported_and_reattached(string backend)
    {
        using Star star = new Star(backend).Start();
        for (int round = 1; round <= 3; round++)
        {
            star.Inside.Run("ip", "link", "delete", "dev", "sw0");
            star.Daemon.Process.WaitFor("there is no interface sw0", round);
            Assert.Equal("missing", star.Daemon.Port(0, "state"));
            star.Pass(1, 2, 10);

            star.Plug(0);
            Wait.Until(() => star.Daemon.Port(0, "state") == "up");
            star.Pass(0, 1, 500);
            star.Pass(1, 0, 500);
            Assert.Equal($"{500 * round}", star.Daemon.Port(0, "sent"));
        }
    }

    [Theory]
    [MemberData(nameof(Backends))]
    public void An_interface_that_is_back_with_its_old_index_before_the_switch_looks_is_reattached(string backend)
    {
        using Star star = new Star(backend).Start();
        string index = star.Inside.Run("ip", "link", "show", "dev", "sw0").Split(':')[0];
        star.Daemon.Freeze();
        star.Inside.Run(
            "sh",
            "-ec",
            $"""
            ip link delete dev sw0
            ip link add name sw0 index {index} up numrxqueues 1 type veth peer name peer
            ip link set dev peer up
            """
        );
        star.Daemon.Thaw();
        star.Daemon.Process.WaitFor($"port 0 (sw0): {backend}", times: 2);
        Wait.Until(() => star.Daemon.Port(0, "state") == "up");
        byte[][] frames = star.Frames(0, 1, 10);
        star.Inside.Listen("peer").SendAll(frames);
        star[1].Expect(frames);
    }

    [Fact]
    public void A_port_that_would_not_open_is_tried_again()
    {
        using var star = new Star("packet");
        star.Inside.Run("ip", "link", "delete", "dev", "sw0");
        star.Launch().Daemon.Process.WaitFor("there is no interface sw0");

        // An answer shows that it has finished starting, which takes descriptors too.
        Assert.Equal("missing", star.Daemon.Port(0, "state"));
        star.Outside.Run("prlimit", $"--pid={star.Daemon.Process.Id}", "--nofile=3:");
        star.Plug(0);
        star.Daemon.Process.WaitFor("Too many open files");
        star.Outside.Run("prlimit", $"--pid={star.Daemon.Process.Id}", "--nofile=1024:");
        star.Daemon.Process.WaitFor("forwarding on");
        star.Pass(0, 1);
    }

    [Theory]
    [MemberData(nameof(Backends))]
    public void Ports_that_are_missing_or_down_at_the_start_join_later(string backend)
    {
        using var star = new Star(backend, Star.Plain(4));
        star.Inside.Run("ip", "link", "delete", "dev", "sw2");
        star.Inside.Run("ip", "link", "set", "dev", "sw3", "down");
        star.Launch().Daemon.Process.WaitFor("the interface is down: ip link set dev sw3 up");
        star.Pass(0, 1);
        Assert.Contains("there is no interface sw2: create it", star.Daemon.Process.Output);
        Assert.DoesNotContain("forwarding on", star.Daemon.Process.Output);

        star.Plug(2);
        star.Inside.Run("ip", "link", "set", "dev", "sw3", "up");
        star.Daemon.Process.WaitFor("forwarding on");
        Wait.Until(() => star.Daemon.Port(2, "state") == "up" && star.Daemon.Port(3, "state") == "up");
        star.Pass(2, 3);
        star.Pass(3, 2);
    }

    [Theory]
    [MemberData(nameof(Backends))]
    public void A_change_of_mtu_is_followed(string backend)
    {
        using Star star = new Star(backend).Start();
        foreach (int port in new[] { 0, 1 })
        {
            star.Outside.Run("ip", "link", "set", "dev", $"tap{port}", "mtu", "9000");
            star.Inside.Run("ip", "link", "set", "dev", $"sw{port}", "mtu", "9000");
            Wait.Until(() => star.Daemon.Port(port, "mtu") == "9000");
        }

        star.Pass(0, 1, count: 20, length: 9014);
        star.Inside.Run("ip", "link", "set", "dev", "sw1", "mtu", "1000");
        Wait.Until(() => star.Daemon.Port(1, "mtu") == "1000");
        star[0].SendAll(star.Frames(0, 1, 1, length: 1015));
        star.Pass(0, 1, length: 1014);
        Assert.Equal(1, star.Daemon.Drops("too_big"));
    }

    [Theory]
    [InlineData(1700)]
    [InlineData(9000)]
    public void Pcap_follows_the_mtu_of_an_interface_with_no_offloads(int mtu)
    {
        // libpcap then makes its slots only as long as the MTU that it finds.
        using var star = new Star("pcap");
        star.Inside.Run("ethtool", "-K", "sw0", "tso", "off", "gso", "off", "gro", "off");
        star.Start();
        foreach (int port in new[] { 0, 1 })
        {
            star.Outside.Run("ip", "link", "set", "dev", $"tap{port}", "mtu", $"{mtu}");
            star.Inside.Run("ip", "link", "set", "dev", $"sw{port}", "mtu", $"{mtu}");
            Wait.Until(() => star.Daemon.Port(port, "mtu") == $"{mtu}");
        }

        byte[][] frames = star.Frames(0, 1, 20, length: mtu + 14);
        frames[7] = [.. frames[7][..12], 0x81, 0x00, 0x00, 0x05, .. frames[7][12..]];
        star[0].SendAll(frames);
        star[1].Expect(frames);
    }

    [Theory]
    [InlineData("auto")]
    [InlineData("xdp")]
    public void A_port_whose_queues_keep_changing_settles_elsewhere_or_backs_off(string backend)
    {
        using var star = new Star(backend, queues: 8);
        star.Outside.Run("ethtool", "-L", "tap0", "tx", "1");
        star.Inside.Run("ethtool", "-L", "sw0", "rx", "2");
        star.Start();

        // This stands in for a driver that adds queues some time after each program is attached.
        for (int queues = 2; queues < 6; queues++)
        {
            star.Daemon.Process.WaitFor($"port 0 (sw0): xdp (native, copy, {queues} queues)");
            star.Inside.Run("ethtool", "-L", "sw0", "rx", $"{queues + 1}");
        }

        star.Daemon.Process.WaitFor("its queues keep changing");
        Wait.Until(() => star.Daemon.Port(0, "state") == "up");
        Assert.Equal(backend == "auto" ? "packet" : "xdp", star.Daemon.Port(0, "backend"));
        star.Pass(0, 1, 10);

        star.Daemon.Reload();
        Assert.Equal("xdp", star.Daemon.Port(0, "backend"));
        star.Pass(0, 1, 10);
    }

    [Fact]
    public void Frames_on_a_queue_that_has_no_socket_yet_are_counted()
    {
        using var star = new Star("xdp", queues: 4);
        star.Outside.Run("ethtool", "-L", "tap0", "tx", "2");
        star.Inside.Run("ethtool", "-L", "sw0", "rx", "2");
        star.Start().Daemon.Freeze();
        star.Inside.Run("ethtool", "-L", "sw0", "rx", "4");
        star.Outside.Run("ethtool", "-L", "tap0", "tx", "4");
        star[0].SendAll(star.Frames(0, 1, 64, length: 100, Wire.Carrier.Ipv6));
        star.Daemon.Thaw();
        Wait.UntilEqual(64, () => star.Daemon.Count("received"));
        Assert.InRange(star.Daemon.Drops("kernel_drop"), 1, 63);
    }

    [Fact]
    public void A_worker_whose_queue_only_receives_still_sends()
    {
        using var star = new Star("xdp", Star.Plain(2) with { Workers = 2 }, queues: 2);
        star.Inside.Run("ethtool", "-L", "sw1", "tx", "1");
        star.Start().Pass(0, 1, 10);
    }

    [Fact]
    public void A_change_of_queues_is_followed()
    {
        using var star = new Star("xdp", queues: 4);
        star.Inside.Run("ethtool", "-L", "sw0", "rx", "1");
        star.Start().Inside.Run("ethtool", "-L", "sw0", "rx", "4");
        Wait.Until(() => star.Daemon.Port(0, "mode").EndsWith("4 queues", StringComparison.Ordinal));
        star[0].SendAll(star.Frames(0, 1, 64, length: 100, Wire.Carrier.Ipv6));
        Wait.UntilEqual(64, () => star.Daemon.Count("sent"));
    }

    [Theory]
    [MemberData(nameof(Backends))]
    public void A_port_that_the_kernel_also_uses_gets_a_warning(string backend)
    {
        using var star = new Star(backend);
        star.Inside.Run("ip", "address", "add", "10.9.0.1/24", "dev", "sw0");
        star.Inside.Run("ip", "link", "add", "name", "br0", "type", "bridge");
        star.Inside.Run("ip", "link", "set", "dev", "sw1", "master", "br0");
        string log = star.Start().Daemon.Process.Output;
        Assert.Contains("port 0 (sw0): it has the IP address 10.9.0.1", log);
        Assert.Contains("port 1 (sw1): it belongs to a bridge", log);
        Assert.Equal("[]", star.Daemon.Port(2, "warnings"));
    }
}
