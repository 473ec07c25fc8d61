using Switch.Dataplane.Frames;

namespace Switch.Ports.Live;

/// <summary>Each a second.</summary>
internal readonly record struct PortRates(
    double ReceivedFrames,
    double ReceivedBits,
    double SentFrames,
    double SentBits
);

/// <summary>Works out a port's rates from its counters, over the last second or few.</summary>
internal sealed class RateMeter(long start)
{
    // A little under a second, so that someone who asks every second always gets a new figure.
    private const long ShortestPeriod = 900;

    private long _sampledAt = start;
    private PortCounters _before = new();

    public PortRates Rates { get; private set; }

    public void Sample(PortCounters total, long now)
    {
        if (now - _sampledAt < ShortestPeriod)
            return;
        double seconds = (now - _sampledAt) / 1000.0;
        Rates = new PortRates(
            ReceivedFrames: (total.Received - _before.Received) / seconds,
            ReceivedBits: 8 * (total.ReceivedBytes - _before.ReceivedBytes) / seconds,
            SentFrames: (total.Sent - _before.Sent) / seconds,
            SentBits: 8 * (total.SentBytes - _before.SentBytes) / seconds
        );
        _sampledAt = now;
        _before = total;
    }
}
