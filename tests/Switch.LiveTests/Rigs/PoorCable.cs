using System.Diagnostics;
using Switch.Ports.Packet;

namespace Switch.LiveTests.Rigs;

/// <summary>
/// Takes the place of a link, and delays or loses frames in both directions. Not every kernel has netem.
/// </summary>
internal sealed class PoorCable : IDisposable
{
    private const int Mtu = 1600;

    private readonly Tap[] _ends;
    private readonly Thread _thread;
    private volatile bool _stop;

    public PoorCable(Testbed testbed, (string Switch, string Interface)[] ends, TimeSpan delay, double loss)
    {
        Node middle = testbed["cable"];
        testbed[ends[0].Switch].Run("ip", "link", "delete", "dev", ends[0].Interface);
        foreach ((string name, string itsInterface) in ends)
            Node.Connect(testbed[name], itsInterface, middle, name, Mtu);
        _ends = [.. ends.Select(end => middle.Listen(end.Switch))];
        _thread = new Thread(() => Relay(delay, loss));
        _thread.Start();
    }

    public int Lost { get; private set; }

    public int Carried { get; private set; }

    public void Dispose()
    {
        _stop = true;
        _thread.Join();
    }

    private void Relay(TimeSpan delay, double loss)
    {
        var random = new Random(1);
        Queue<(long Time, Tap To, byte[] Frame)> inFlight = [];
        while (!_stop)
        {
            Tap.WaitAny(_ends, TimeSpan.FromMilliseconds(1));
            foreach ((Tap from, Tap to) in _ends.Zip(_ends.Reverse()))
            {
                while (from.TryReceive() is { } frame)
                {
                    if (random.NextDouble() < loss)
                        Lost++;
                    else
                        inFlight.Enqueue((Stopwatch.GetTimestamp(), to, frame));
                }
            }

            while (inFlight.Count > 0 && Stopwatch.GetElapsedTime(inFlight.Peek().Time) >= delay)
            {
                (_, Tap to, byte[] frame) = inFlight.Dequeue();
                to.Send(frame);
                Carried++;
            }
        }
    }
}
