using CsCheck;
using Switch.Dataplane.Decision;
using Switch.Tests.Filters;
using Switch.Tests.Fixtures;
using Switch.Tests.Fuzzing;
using Switch.Wire;

namespace Switch.Tests.Decision;

public class ShortRoutesTests
{
    [Fact]
    public void The_shortcut_never_disagrees_with_the_decision()
    {
        using var memory = new GuardedMemory();
        int taken = 0;
        Gen.Int.Holds(80, seed =>
        {
            var random = new Random(seed);
            var forwarder = new Forwarder(random.Switch());
            var shortcut = new ShortRoutes(forwarder);
            int[] ports = new int[1024];
            for (int i = 0; i < 500; i++)
            {
                byte[] frame = Fixture.XsrFrame(
                    random.Bytes(random.Next(1, 7)),
                    random.Bytes(random.Next(8)),
                    epoch: random.Next(4),
                    settings: forwarder.Carriers
                );
                if (random.Next(3) == 0)
                    frame[random.Next(Ethernet.TypeOffset, 18)] ^= (byte)(1 << random.Next(8));
                if (random.Next(8) == 0)
                    frame = frame[..random.Next(frame.Length)];
                int ingress = random.Pick(forwarder.Config.Ports).Id;
                int xor = shortcut.XorOf(memory.Place(frame).Bytes);
                if (xor == 0)
                    continue;

                // The shortcut does not count hops, so it must leave alone a frame that has them.
                Assert.Equal(0, frame[Ethernet.HeaderLength + XsrHeader.HopsOffset]);
                Verdict verdict = forwarder.Decide(frame, ingress, ports);
                Assert.Equal(
                    forwarder.HasPort(ingress ^ xor)
                        ? new Verdict(DropReason.None, 1)
                        : new Verdict(DropReason.NoSuchPort, 0),
                    verdict
                );
                Assert.Equal(verdict.Count == 1 ? [ingress ^ xor] : [], ports[..verdict.Count]);
                taken++;
            }
        });
        Assert.True(taken > 1000, $"only {taken} frames took the shortcut");
    }

    [Theory]
    [InlineData(0)]
    [InlineData(4)]
    [InlineData(8)]
    public void Every_plain_short_frame_takes_the_shortcut(int epsilon)
    {
        var random = new Random(epsilon);
        var forwarder = new Forwarder(
            RandomSwitches.WithPorts(Enumerable.Range(0, 8), epsilon, random.Bank("seed", epsilon, 0, 0, epoch: 3))
        );
        var shortcut = new ShortRoutes(forwarder);
        var model = new BankModel(forwarder.Config.Banks[0], epsilon);
        for (int i = 0; i < 200; i++)
        {
            byte[] route = random.Bytes(1 + (i % 4));
            Assert.Equal(
                BankModel.Number(model.Label(route, 3)),
                shortcut.XorOf(Fixture.XsrFrame(route, random.Bytes(41), epoch: 3))
            );
        }
    }
}
