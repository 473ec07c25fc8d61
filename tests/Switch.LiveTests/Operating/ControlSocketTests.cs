using System.Net.Sockets;
using System.Text;
using System.Text.Json;
using Switch.Control.Topologies;
using Switch.Dataplane.Configuration;
using Switch.Ports.Packet;

namespace Switch.LiveTests.Operating;

public class ControlSocketTests
{
    [Fact]
    public void Status_shows_ports_routes_and_hosts_but_no_seed()
    {
        using var network = new LiveNetwork(TopologyGenerator.Ring(4) with { Secret = "hush" });
        network.Ping("h1", "h3");
        string text = Cli.Run("status", network["s1"].Socket).Succeeded().Out;
        string json = Cli.Run("status", "--control", network["s1"].Socket, "--json").Succeeded().Out;
        Assert.Matches(@"0 +s1-eth1 +access +up +packet +[1-9]", text);
        Assert.Matches(@"s2 +h2 +\d, \d \(backup\)", text);
        Assert.Matches(@"([0-9a-f]{2}:){5}[0-9a-f]{2} +s3 +0", text);
        Assert.Equal(2, JsonDocument.Parse(json).RootElement.GetProperty("edge").GetProperty("hostCount").GetInt32());

        string seed = SwitchFile.Parse(File.ReadAllBytes(network.Testbed.FileOf("s1")), "s1").Banks[0].Seed!;
        Assert.All([text, json, network["s1"].Process.Output], shown => Assert.DoesNotContain(seed, shown));

        using var stream = new UdpStream(network, "h1", "h3");
        Wait.Until(() => network["s1"].Port(0).GetProperty("rates").GetProperty("receivedFrames").GetDouble() > 50);
    }

    [Fact]
    public void Switches_are_found_by_name_whatever_it_holds()
    {
        using var star = new Star("packet");
        using var scratch = new Scratch();
        const string Name = "../Zürich [red]1";
        string[] xsr = ["env", $"XSR_RUN_DIR={scratch["run"]}", Repository.Xsr];
        star.Inside.Start([
                .. xsr,
                "run",
                scratch.Write("s.json", SwitchFile.Serialize(star.Config with { Name = Name })),
            ])
            .WaitFor("forwarding on");

        Assert.Single(Directory.GetFiles(scratch["run"], "*", new EnumerationOptions { AttributesToSkip = 0 }));
        Assert.StartsWith($"{Name}: running", star.Outside.Run([.. xsr, "status", Name]));
        Assert.Equal(
            Name,
            JsonDocument
                .Parse(star.Outside.Run([.. xsr, "status", "--json"]))
                .RootElement.GetProperty("switches")[0]
                .GetProperty("name")
                .GetString()
        );
        star.Outside.Start([.. xsr, "status", "--watch"]).WaitFor("running for", times: 2);
        Assert.Equal(
            1,
            star.Outside.Run(["sh", "-c", "\"$@\" status --watch --json | head -n 1", "sh", .. xsr]).Count('\n')
        );
        Assert.Equal(2, star.Outside.Start(["sh", "-c", "\"$@\" run absent.json >&-", "sh", .. xsr]).WaitForExit());
        Assert.Equal(1, star.Outside.Start([.. xsr, "status", "s9"]).WaitForExit());
    }

    [Fact]
    public void The_socket_is_the_owners_alone_and_replaces_no_file()
    {
        using Star star = new Star("packet").Start();
        Assert.Equal(UnixFileMode.UserRead | UnixFileMode.UserWrite, File.GetUnixFileMode(star.Daemon.Socket));
        foreach (
            (string path, string cause) in new[]
            {
                (star.Daemon.Socket, "another switch is using it"),
                (star.Testbed.FileOf("s1"), "a file is in the way"),
            }
        )
        {
            ChildProcess second = star.Inside.Start(
                Repository.Xsr,
                "run",
                star.Testbed.FileOf("s1"),
                "--control",
                path
            );
            Assert.Equal(1, second.WaitForExit());
            Assert.Contains(cause, second.Output);
        }

        star.Daemon.Reload();
    }

    [Fact]
    public void Bad_and_stuck_clients_harm_nobody()
    {
        using Star star = new Star("packet").Start();
        Assert.Contains("not valid JSON", Ask("status\n"));
        Assert.Contains("expected one of status, reload, probe", Ask("{\"command\":\"halt\"}\n"));
        Assert.Contains("longer than the limit", Ask(new string(' ', 5000)));
        Assert.Contains("has no access port", Ask("{\"command\":\"probe\",\"to\":\"h1\"}\n"));

        NetworkStream[] stuck = [.. Enumerable.Range(0, 50).Select(_ => Connect())];
        Array.ForEach(stuck[..25], client => client.Write("{\"comm"u8));
        Array.ForEach(stuck[25..], client => client.Write("{\"command\":\"status\"}\n"u8));
        star.Pass(0, 1, 500);
        Wait.UntilEqual(500, () => star.Daemon.Count("sent"));
        Assert.Equal(-1, stuck[0].ReadByte());
        Array.ForEach(stuck, client => client.Dispose());

        NetworkStream Connect()
        {
            var socket = new Socket(AddressFamily.Unix, SocketType.Stream, ProtocolType.Unspecified)
            {
                ReceiveTimeout = 30_000,
            };
            socket.Connect(new UnixDomainSocketEndPoint(star.Daemon.Socket));
            return new NetworkStream(socket, ownsSocket: true);
        }

        string? Ask(string request)
        {
            using var reader = new StreamReader(Connect());
            reader.BaseStream.Write(Encoding.UTF8.GetBytes(request));
            return reader.ReadLine();
        }
    }

    [Fact]
    public void Metrics_are_off_until_asked_for_and_then_on_loopback()
    {
        using (Star silent = new Star("packet").Start())
            Assert.Empty(silent.Inside.Run("ss", "-Hltn"));

        using var star = new Star("packet", Star.Plain(3) with { Name = "a \"b\"" });
        star.Inside.Run("ip", "link", "set", "dev", "lo", "up");
        star.Start("--metrics", "9464").Pass(0, 1, 7);
        star[0].Send(new byte[60]);
        star.ExpectQuiet(8);
        Assert.Matches(@"\A[^\n]* 127\.0\.0\.1:9464 [^\n]*\n\z", star.Inside.Run("ss", "-Hltn"));

        // Clients that say nothing cannot take the switch's descriptors.
        Socket[] idle =
        [
            .. Enumerable.Range(0, 300).Select(_ => star.Inside.Own(() => new TcpClient("127.0.0.1", 9464)).Client),
        ];
        Assert.InRange(Directory.GetFiles($"/proc/{star.Daemon.Process.Id}/fd").Length, 1, 200);
        Array.ForEach(idle, client => client.Dispose());
        foreach (string host in new[] { "127.0.0.1", "localhost" })
        {
            string metrics = star.Inside.Run("curl", "-sSf", "--noproxy", "*", $"http://{host}:9464/metrics");
            Assert.Matches("""xsr_sent_frames_total\{.*interface="sw1".*\} 7\n""", metrics);
            Assert.Matches("""xsr_dropped_frames_total\{.*reason="not_xsr".*\} 1\n""", metrics);
            Assert.Contains("switch=\"a \\\"b\\\"\"", metrics);
        }
    }

    [Fact]
    public void Ping_and_trace_follow_a_host_or_a_label()
    {
        using var network = new LiveNetwork(TopologyGenerator.Ring(5) with { Carrier = Wire.Carrier.Ipv6 });
        using var scratch = new Scratch();
        string s1 = network["s1"].Socket;
        string file = scratch.Write("ring.json", TopologyFile.Serialize(network.Topology));
        Tap host = network.Listen("h3");
        JsonElement ping = Cli.Run("ping", s1, "h3", "-c", "3", "--interval", "0", "--timeout", "10000", "--json").Json;
        Assert.Equal(
            (3, "s3"),
            (ping.GetProperty("answered").GetInt32(), ping.GetProperty("probes")[2].GetProperty("switch").GetString())
        );
        Assert.Null(host.TryReceive());

        string label = Cli.Run("label", file, "--from", "h1", "--to", "h3", "--via", "s5,s4", "--json")
            .Json.GetProperty("labels")[0]
            .GetProperty("header")
            .GetString()!;
        Assert.Matches(
            @"1  s1  in 0  out \d .* ms\n +2  s5 .*\n +3  s4 .*\n +4  s3  in \d  out 0 .*\narrived",
            Cli.Run("trace", s1, "--label", label, "--timeout", "10000").Succeeded().Out
        );

        network.Testbed["h3"].Run("ip", "link", "set", "dev", "h3-eth0", "down");
        Wait.Until(() =>
            Cli.Run("trace", s1, "h3") is { Exit: 1 } unplugged && unplugged.Out.Contains("the host's port is down")
        );

        network["s4"].Freeze();
        CommandResult broken = Cli.Run("trace", s1, "--label", label, "--timeout", "300");
        Assert.Equal(1, broken.Exit);
        Assert.Matches(@"3  no answer\n(.*\n)*did not arrive", broken.Out);
        Assert.Contains("did you mean \"h3\"", Cli.Run("ping", s1, "H3").Error);
        Assert.Contains(
            "dropped by the first switch: unknown_epoch",
            Cli.Run("ping", s1, "--label", "038f000100", "-c", "1").Out
        );
    }

    [Fact]
    public void A_flood_of_bad_frames_and_new_addresses_leaves_memory_flat_and_the_log_quiet()
    {
        using var network = new LiveNetwork(TopologyGenerator.Linear(2) with { MaxHosts = 256 });
        network.Ping("h1", "h2");
        Tap host = network.Listen("h1");
        Tap core = network.Testbed["s2"].Listen(network.Interface("s2", "s1"));
        Daemon edge = network["s1"];
        var random = new Random(1);
        Flood(5000);
        string log = edge.Process.Output;
        long allocated = edge.Count("workerAllocatedBytes");
        long resident = edge.ResidentKilobytes();

        Flood(100_000);
        Assert.Equal(log, edge.Process.Output);
        Assert.InRange(edge.Count("workerAllocatedBytes") - allocated, 0, 10_000);
        Assert.InRange(edge.ResidentKilobytes() - resident, -100_000, 10_000);
        Assert.Equal(256, edge.Edge.GetProperty("hostCount").GetInt32());
        network.Ping("h1", "h2");

        void Flood(int count)
        {
            long before = edge.Count("received");
            byte[] frame = new byte[60];
            for (int i = 0; i < count; i++)
            {
                random.NextBytes(frame);
                (frame[12], frame[13]) = (0x88, 0xB5);
                host.Send(frame);
                core.Send(frame);
            }

            Wait.Until(() => edge.Count("received") >= before + (2 * count));
        }
    }
}
