using System.Diagnostics;
using Switch.Dataplane.Configuration;
using Switch.Dataplane.Decision;
using Switch.Dataplane.Forwarding;
using Switch.Dataplane.Frames;
using Switch.Wire;

namespace Switch.Host.Bench;

/// <summary>Varied frames into port 0 of an in-memory switch, through the pipeline that the daemon runs.</summary>
internal sealed record Workload(
    string Name,
    string Description,
    int Ports,
    LabelKind Kind,
    Carrier Carrier,
    int RouteLength
)
{
    private const int DistinctFrames = 4096;

    public static Workload[] All { get; } =
    [
        new("unicast", "unicast, 3-byte routes, 16 ports", 16, LabelKind.Unicast, Carrier.Ethernet, 3),
        new("unicast-long", "unicast, 16-byte routes, 16 ports", 16, LabelKind.Unicast, Carrier.Ethernet, 16),
        new("unicast-ipv6", "unicast in IPv6, 3-byte routes, 16 ports", 16, LabelKind.Unicast, Carrier.Ipv6, 3),
        new("multicast", "multicast, 9-byte routes, 16 ports", 16, LabelKind.Multicast, Carrier.Ethernet, 9),
        new("multicast-long", "multicast, 195-byte routes, 96 ports", 96, LabelKind.Multicast, Carrier.Ethernet, 195),
    ];

    /// <summary>Runs for about this long. Throws if any port was given another number of frames than the decision calls for.</summary>
    public (double Frames, double Copies) MeasureRates(TimeSpan duration)
    {
        var snapshot = new Snapshot(
            new SwitchConfig
            {
                Name = "bench",
                Epsilon = 4,
                Ports = [.. Enumerable.Range(0, Ports).Select(id => new PortConfig(id, $"p{id}"))],
                Banks = [new BankConfig(0) { Seed = "bench" }],
                AllowUnguardedMulticast = true,
            }
        );
        (List<byte[]> frames, long[] copiesByPort) = MakeFrames(snapshot.Forwarder);
        var pipeline = new Pipeline(snapshot, id => new PortBinding(
            new LoopPort(id == 0 ? frames : []),
            new PortCounters()
        ));
        Port ingress = pipeline.Ports.All[0];

        // The first quarter warms the caches and, where there is one, the JIT.
        Run(pipeline, ingress, duration / 4);
        double rate = Run(pipeline, ingress, duration);
        long rounds = ingress.Counters.Received / DistinctFrames;
        return pipeline.Ports.All.All(port => port.Counters.Sent == rounds * copiesByPort[port.Id])
            ? (rate, rate * copiesByPort.Sum() / DistinctFrames)
            : throw new InvalidOperationException($"The pipeline and the decision disagree on {Name}.");
    }

    private static double Run(Pipeline pipeline, Port ingress, TimeSpan duration)
    {
        long start = Stopwatch.GetTimestamp(),
            frames = 0;
        do
        {
            for (int i = 0; i < DistinctFrames / Batch.Size; i++)
                frames += pipeline.Poll(ingress);
        } while (Stopwatch.GetElapsedTime(start) < duration);
        return frames / Stopwatch.GetElapsedTime(start).TotalSeconds;
    }

    private (List<byte[]> Frames, long[] CopiesByPort) MakeFrames(Forwarder forwarder)
    {
        var random = new Random(1);
        List<byte[]> frames = [];
        long[] copies = new long[Ports];
        int[] ports = new int[Ports];
        byte[] route = new byte[RouteLength];
        while (frames.Count < DistinctFrames)
        {
            random.NextBytes(route);
            XsrHeader header = XsrHeader.Write(
                new byte[XsrHeader.MaxLength],
                Kind,
                0,
                NextProtocol.None,
                hops: 0,
                route
            );
            Verdict verdict = forwarder.Decide(header, 0, ports);
            if (verdict.Drop != DropReason.None)
                continue;
            byte[] frame = new byte[Math.Max(Ethernet.MinimumLength, FrameBuilder.Overhead(Carrier, RouteLength))];
            FrameBuilder.Write(frame, Carrier, forwarder.Carriers, 0x0200_0000_0002, 0x0200_0000_0001, header, []);
            frames.Add(frame);
            foreach (int port in ports.AsSpan(0, verdict.Count))
                copies[port]++;
        }

        return (frames, copies);
    }
}
