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
    private const int IngressId = 0;
    private const ulong Destination = 0x0200_0000_0002;
    private const ulong Source = 0x0200_0000_0001;

    public static Workload[] All { get; } =
    [
        new("unicast", "unicast, 3-byte routes, 16 ports", 16, LabelKind.Unicast, Carrier.Ethernet, 3),
        new("unicast-long", "unicast, 16-byte routes, 16 ports", 16, LabelKind.Unicast, Carrier.Ethernet, 16),
        new("unicast-ipv6", "unicast in IPv6, 3-byte routes, 16 ports", 16, LabelKind.Unicast, Carrier.Ipv6, 3),
        new("multicast", "multicast, 9-byte routes, 16 ports", 16, LabelKind.Multicast, Carrier.Ethernet, 9),
        new("multicast-long", "multicast, 195-byte routes, 96 ports", 96, LabelKind.Multicast, Carrier.Ethernet, 195),
    ];

    /// <summary>
    /// Runs for about this long. Throws if any port was given another number of frames than the decision calls for.
    /// </summary>
    public (double Frames, double Copies) MeasureRates(TimeSpan duration)
    {
        var snapshot = new Snapshot(MakeConfig());
        (List<byte[]> frames, long[] copiesByPort) = MakeFrames(snapshot.Forwarder);
        var pipeline = new Pipeline(snapshot, id => Bind(id == IngressId ? frames : []));
        Port ingress = pipeline.Ports.All[IngressId];

        // The first quarter warms the caches and, where there is one, the JIT.
        TimeSpan warmUp = duration / 4;
        Run(pipeline, ingress, warmUp);
        double rate = Run(pipeline, ingress, duration);

        long rounds = ingress.Counters.Received / DistinctFrames;
        bool agrees = pipeline.Ports.All.All(port => port.Counters.Sent == rounds * copiesByPort[port.Id]);
        if (!agrees)
            throw new InvalidOperationException($"The pipeline and the decision disagree on {Name}.");
        return (rate, rate * copiesByPort.Sum() / DistinctFrames);
    }

    private static PortBinding Bind(List<byte[]> arriving) => new(new LoopChannel(arriving), new PortCounters());

    private static double Run(Pipeline pipeline, Port ingress, TimeSpan duration)
    {
        long start = Stopwatch.GetTimestamp();
        long frames = 0;
        do
        {
            for (int i = 0; i < DistinctFrames / Batch.Size; i++)
                frames += pipeline.Poll(ingress);
        } while (Stopwatch.GetElapsedTime(start) < duration);
        return frames / Stopwatch.GetElapsedTime(start).TotalSeconds;
    }

    private SwitchConfig MakeConfig() =>
        new()
        {
            Name = "bench",
            Epsilon = 4,
            Ports = [.. Enumerable.Range(0, Ports).Select(id => new PortConfig(id, $"p{id}"))],
            Banks = [new BankConfig(0) { Seed = "bench" }],
            AllowUnguardedMulticast = true,
        };

    private (List<byte[]> Frames, long[] CopiesByPort) MakeFrames(Forwarder forwarder)
    {
        var random = new Random(1);
        List<byte[]> frames = [];
        long[] copies = new long[Ports];
        int[] ports = new int[Ports];
        byte[] route = new byte[RouteLength];
        byte[] scratch = new byte[XsrHeader.MaxLength];
        while (frames.Count < DistinctFrames)
        {
            random.NextBytes(route);
            XsrHeader header = XsrHeader.Write(scratch, Kind, epoch: 0, NextProtocol.None, hops: 0, route);
            Verdict verdict = forwarder.Decide(header, IngressId, ports);
            if (verdict.Drop != DropReason.None)
                continue;
            byte[] frame = new byte[Math.Max(Ethernet.MinimumLength, FrameBuilder.Overhead(Carrier, RouteLength))];
            FrameBuilder.Write(frame, Carrier, forwarder.Carriers, Destination, Source, header, payload: []);
            frames.Add(frame);
            foreach (int port in ports.AsSpan(0, verdict.Count))
                copies[port]++;
        }

        return (frames, copies);
    }
}
