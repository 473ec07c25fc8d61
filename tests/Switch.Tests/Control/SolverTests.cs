using System.Numerics;
using Switch.Control;
using Switch.Control.Labels;
using Switch.Control.Solving;
using Switch.Control.Topologies;
using Switch.Wire;

namespace Switch.Tests.Control;

public class SolverTests
{
    [Fact]
    public void Elimination_agrees_with_trying_every_vector()
    {
        var random = new Random(1);
        var system = new LinearSystem();
        int singularButSolved = 0;
        ulong[] solution = new ulong[1];
        for (int trial = 0; trial < 2000; trial++)
        {
            int unknowns = random.Next(1, 9);
            (int Row, int Side)[] equations =
            [
                .. Enumerable.Range(0, random.Next(1, 10)).Select(_ => (random.Next(1 << unknowns), random.Next(2))),
            ];
            Span<ulong> cells = system.Reset(equations.Length, unknowns, sides: 1);
            foreach ((int i, (int row, int side)) in equations.Index())
                cells[system.IndexOf(i, 0)] = (uint)(row | (side << unknowns));
            int[] solutions =
            [
                .. Enumerable
                    .Range(0, 1 << unknowns)
                    .Where(x =>
                        equations.All(equation => BitOperations.PopCount((uint)(x & equation.Row)) % 2 == equation.Side)
                    ),
            ];

            Assert.Equal(solutions.Length > 0, system.Eliminate());
            if (solutions.Length == 0)
                continue;
            system.Solve(0, solution);
            Assert.Equal((ulong)solutions[0], solution[0]);
            singularButSolved += system.Rank < equations.Length ? 1 : 0;
        }

        Assert.True(singularButSolved > 100);
    }

    [Theory]
    [InlineData(0)]
    [InlineData(4)]
    [InlineData(8)]
    public void No_route_is_shorter_than_the_one_returned(int epsilon)
    {
        Topology topology = TopologyGenerator.Linear(6) with { Epsilon = epsilon };
        var controller = new Controller(topology);
        var network = new SimulatedNetwork(topology);
        foreach (string to in topology.Hosts.Skip(1).Select(host => host.Name))
        {
            Label label = controller.Labels(new LabelRequest("h1", [to]))[0];
            Assert.Equal([to], network.Send("h1", label.Header).Hosts);
            Assert.InRange(label.Route.Length, 1, 3);
            int shorter = label.Route.Length - 1;
            Assert.DoesNotContain(Enumerable.Range(0, shorter == 0 ? 0 : 1 << (8 * shorter)), route =>
                network
                    .Send("h1", SimulatedNetwork.Header(LabelKind.Unicast, 0, BitConverter.GetBytes(route)[..shorter]))
                    .Hosts.Contains(to)
            );
        }
    }

    [Fact]
    public void A_group_over_251_bytes_is_split_and_still_reached_once_each()
    {
        Topology clos = TopologyGenerator.Clos(1, 24, 96);
        Topology topology = clos with
        {
            Epsilon = 1,
            Hosts = [.. clos.Hosts.Select(host => host with { Native = true })],
        };
        var network = new SimulatedNetwork(topology);
        IReadOnlyList<Label> labels = new Controller(topology).Labels(new LabelRequest("h1", ["all"]));
        Assert.Equal(2, labels.Count);
        Assert.Equal(
            topology.Hosts.Skip(1).Select(host => host.Name).Order(),
            labels.SelectMany(label => network.Send("h1", label.Header).Hosts).Order()
        );
    }
}
