using System.Text;
using Switch.Dataplane.Configuration;
using Switch.Dataplane.Decision;
using Switch.Wire;

namespace Switch.Host.Demo;

/// <summary>The paper's worked example: a unicast, its reply on the same label, and a multicast.</summary>
/// <param name="send">Sends a frame from a host, and returns where it was seen.</param>
internal sealed class PaperDemo(PaperNetwork network, Func<string, byte[], List<Sighting>> send, TextWriter output)
{
    private const byte MulticastHops = 4;
    private const int LabelBits = 5;
    private const ulong Destination = 0x0200_0000_0002;
    private const ulong Source = 0x0200_0000_0001;

    /// <exception cref="IOException">A frame did not go where it should.</exception>
    public void Run(CancellationToken cancellation)
    {
        output.WriteLine(
            """

                A ---2 R17 0------0 R11 1------1 R29 2--- B
                        1                         0
                        C                         D
            """
        );
        output.WriteLine(
            "\n1. A sends to B on the one-byte route E0. Each switch multiplies it by its matrix to get L."
        );
        byte[] hello = Build(LabelKind.Unicast, hops: 0, [0xE0], "hello");
        byte[] atB = Show("A", hello, expected: ["B"])[0].Frame;
        cancellation.ThrowIfCancellationRequested();

        output.WriteLine("\n2. B answers on the label that it received.");
        FrameParser.Parse(atB, CarrierSettings.Default, out ParsedFrame received);
        byte[] answer = Build(LabelKind.Unicast, hops: 0, received.Header.Route, "hello yourself");
        Show("B", answer, expected: ["A"]);
        cancellation.ThrowIfCancellationRequested();

        byte[] multicast = WidestMulticast("A", "hello all");
        string[] group = [.. Receivers(network.Simulate("A", multicast)).Select(sighting => sighting.At.Node)];
        output.WriteLine(
            $"\n3. A sends one multicast frame to {string.Join(", ", group)}. "
                + "Now L is a bitmap of ports, and only the hop count changes."
        );
        Show("A", multicast, group);
    }

    private static byte[] Build(LabelKind kind, byte hops, ReadOnlySpan<byte> route, string text)
    {
        byte[] scratch = new byte[XsrHeader.MaxLength];
        XsrHeader header = XsrHeader.Write(scratch, kind, epoch: 0, NextProtocol.None, hops, route);
        byte[] payload = Encoding.UTF8.GetBytes(text);
        byte[] frame = new byte[Ethernet.MinimumLength];
        FrameBuilder.Write(frame, Carrier.Ethernet, CarrierSettings.Default, Destination, Source, header, payload);
        return frame;
    }

    // These banks have only 32 labels, so trying each finds the one that reaches the most hosts.
    private byte[] WidestMulticast(string host, string text)
    {
        List<byte[]> frames = [];
        for (int label = 0; label < 1 << LabelBits; label++)
        {
            byte route = (byte)(label << (8 - LabelBits));
            frames.Add(Build(LabelKind.Multicast, MulticastHops, [route], text));
        }

        return frames.MaxBy(frame => Receivers(network.Simulate(host, frame)).Length)!;
    }

    private Sighting[] Receivers(List<Sighting> seen) =>
        [.. seen.Where(sighting => network.Switch(sighting.At.Node) is null).OrderBy(sighting => sighting.At.Node)];

    private LinkEnd SenderOf(Sighting sighting) => network.Opposite[sighting.At];

    private Sighting[] SentBy(string node, List<Sighting> seen) =>
        [.. seen.Where(sighting => SenderOf(sighting).Node == node).OrderBy(sighting => SenderOf(sighting).Port)];

    // Sends a frame, prints each of its hops, and returns its arrivals at hosts.
    private Sighting[] Show(string host, byte[] frame, string[] expected)
    {
        List<Sighting> seen = send(host, frame);
        var next = new Queue<Sighting>(SentBy(host, seen));
        while (next.TryDequeue(out Sighting? hop))
        {
            SwitchConfig? config = network.Switch(hop.At.Node);
            if (config is null)
            {
                ShowArrival(hop, frame);
                continue;
            }

            Sighting[] onward = SentBy(config.Name, seen);
            ShowHop(hop, config, onward);
            Array.ForEach(onward, next.Enqueue);
        }

        Sighting[] receivers = Receivers(seen);
        if (!receivers.Select(sighting => sighting.At.Node).SequenceEqual(expected))
            throw new IOException($"the frame from {host} did not reach exactly {string.Join(", ", expected)}");
        return receivers;
    }

    private void ShowHop(Sighting hop, SwitchConfig config, Sighting[] onward)
    {
        FrameParser.Parse(hop.Frame, CarrierSettings.Default, out ParsedFrame parsed);
        string header = Convert.ToHexString(parsed.Header.Bytes);
        string? label = new Forwarder(config).DescribeLabel(parsed.Header);
        string ports = string.Join(", ", onward.Select(sighting => SenderOf(sighting).Port));
        output.WriteLine($"   {config.Name, -4} header {header}  in {hop.At.Port}  L = {label, -3}  out {ports}");
    }

    private void ShowArrival(Sighting arrival, byte[] sent)
    {
        FrameParser.Parse(arrival.Frame, CarrierSettings.Default, out ParsedFrame parsed);
        string header = Convert.ToHexString(parsed.Header.Bytes);
        string text = Encoding.UTF8.GetString(arrival.Frame.AsSpan(parsed.PayloadOffset).TrimEnd((byte)0));
        string remark = arrival.Frame.SequenceEqual(sent) ? ", bit for bit as it was sent" : "";
        output.WriteLine($"   {arrival.At.Node, -4} header {header}  received \"{text}\"{remark}");
    }
}
