using System.Text;
using Switch.Dataplane.Decision;
using Switch.Wire;

namespace Switch.Host.Demo;

/// <summary>The paper's worked example: a unicast, its reply on the same label, and a multicast.</summary>
/// <param name="send">Sends a frame from a host, and returns where it was seen.</param>
internal sealed class PaperDemo(PaperNetwork network, Func<string, byte[], List<Sighting>> send, TextWriter output)
{
    private const byte MulticastHops = 4;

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
        byte[] atB = Show("A", Build(LabelKind.Unicast, 0, [0xE0], "hello"), ["B"])[0].Frame;
        cancellation.ThrowIfCancellationRequested();

        output.WriteLine("\n2. B answers on the label that it received.");
        FrameParser.Parse(atB, CarrierSettings.Default, out ParsedFrame received);
        Show("B", Build(LabelKind.Unicast, 0, received.Header.Route, "hello yourself"), ["A"]);
        cancellation.ThrowIfCancellationRequested();

        // These banks have only 32 labels, so trying each finds the one that reaches the most hosts.
        byte[] multicast = Enumerable
            .Range(0, 32)
            .Select(label => Build(LabelKind.Multicast, MulticastHops, [(byte)(label << 3)], "hello all"))
            .MaxBy(frame => Receivers(network.Simulate("A", frame)).Length)!;
        string[] group = [.. Receivers(network.Simulate("A", multicast)).Select(sighting => sighting.At.Node)];
        output.WriteLine(
            $"\n3. A sends one multicast frame to {string.Join(", ", group)}. Now L is a bitmap of ports, and only the hop count changes."
        );
        Show("A", multicast, group);
    }

    private static byte[] Build(LabelKind kind, byte hops, ReadOnlySpan<byte> route, string text)
    {
        byte[] frame = new byte[Ethernet.MinimumLength];
        XsrHeader header = XsrHeader.Write(new byte[XsrHeader.MaxLength], kind, 0, NextProtocol.None, hops, route);
        FrameBuilder.Write(
            frame,
            Carrier.Ethernet,
            CarrierSettings.Default,
            0x0200_0000_0002,
            0x0200_0000_0001,
            header,
            Encoding.UTF8.GetBytes(text)
        );
        return frame;
    }

    private Sighting[] Receivers(List<Sighting> seen) =>
        [.. seen.Where(sighting => network.Switch(sighting.At.Node) is null).OrderBy(sighting => sighting.At.Node)];

    private Sighting[] Show(string host, byte[] frame, string[] expected)
    {
        List<Sighting> seen = send(host, frame);
        var next = new Queue<Sighting>(seen.Where(sighting => network.Opposite[sighting.At].Node == host));
        while (next.TryDequeue(out Sighting? hop))
        {
            FrameParser.Parse(hop.Frame, CarrierSettings.Default, out ParsedFrame parsed);
            string header = Convert.ToHexString(parsed.Header.Bytes);
            if (network.Switch(hop.At.Node) is not { } config)
            {
                string text = Encoding.UTF8.GetString(hop.Frame.AsSpan(parsed.PayloadOffset).TrimEnd((byte)0));
                output.WriteLine(
                    $"   {hop.At.Node, -4} header {header}  received \"{text}\"{(hop.Frame.SequenceEqual(frame) ? ", bit for bit as it was sent" : "")}"
                );
                continue;
            }

            Sighting[] onward =
            [
                .. seen.Where(sighting => network.Opposite[sighting.At].Node == config.Name)
                    .OrderBy(sighting => network.Opposite[sighting.At].Port),
            ];
            output.WriteLine(
                $"   {config.Name, -4} header {header}  in {hop.At.Port}  L = {new Forwarder(config).DescribeLabel(parsed.Header), -3}  "
                    + $"out {string.Join(", ", onward.Select(sighting => network.Opposite[sighting.At].Port))}"
            );
            Array.ForEach(onward, next.Enqueue);
        }

        Sighting[] receivers = Receivers(seen);
        return receivers.Select(sighting => sighting.At.Node).SequenceEqual(expected)
            ? receivers
            : throw new IOException($"the frame from {host} did not reach exactly {string.Join(", ", expected)}");
    }
}
