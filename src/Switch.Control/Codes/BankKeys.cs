using System.Security.Cryptography;
using System.Text;
using Switch.Control.Topologies;
using Switch.Dataplane.Configuration;
using Switch.Dataplane.Decision;
using Switch.Dataplane.Filters;
using Switch.Wire;

namespace Switch.Control.Codes;

/// <summary>
/// Derives a switch's bank from its name, the epoch and that epoch's secret, and from nothing else,
/// so that a bank stays the same while other epochs come and go.
/// </summary>
internal static class BankKeys
{
    /// <param name="config">The switch, for its name and the columns that its codes need.</param>
    public static BankConfig Bank(Topology topology, SwitchConfig config, TopologyEpoch epoch)
    {
        var seeded = new BankConfig(epoch.Epoch)
        {
            Seed = Seed(config.Name, epoch.Epoch, epoch.Secret ?? topology.Secret),
        };
        int rows = topology.Rows ?? (8 * XsrHeader.MaxRouteLength) - config.Epsilon;
        return topology.Bank switch
        {
            BankForm.Cyclic => new BankConfig(epoch.Epoch)
            {
                Cyclic =
                [
                    .. Matrices(new FilterBank(seeded, config.Epsilon, 1), rows)
                        .Select(matrix => string.Concat(matrix)),
                ],
            },
            BankForm.Matrices => new BankConfig(epoch.Epoch)
            {
                Matrices = [.. Matrices(new Forwarder(config with { Banks = [seeded] }).Bank(epoch.Epoch)!, rows)],
            },
            _ => seeded,
        };
    }

    // A keyed hash, so that one switch's seed tells nothing about the secret or another seed.
    private static string Seed(string name, int epoch, string? secret)
    {
        string plain = epoch == 0 ? name : $"{name}/{epoch}";
        return secret is null
            ? plain
            : Convert.ToHexStringLower(
                HMACSHA256.HashData(Encoding.UTF8.GetBytes(secret), Encoding.UTF8.GetBytes(plain))
            );
    }

    private static IEnumerable<string[]> Matrices(FilterBank bank, int rows)
    {
        byte[][] columns = [.. Enumerable.Range(0, bank.Columns).Select(_ => new byte[bank.MaxRouteLength])];
        for (int e = 0; e < 1 << bank.Epsilon; e++)
        {
            for (int column = 0; column < columns.Length; column++)
                bank.CopyColumn(e, column, columns[column]);
            yield return
            [
                .. Enumerable
                    .Range(bank.Epsilon, rows)
                    .Select(bit => new string([
                        .. columns.Select(column => (char)('0' + ((column[bit / 8] >> (7 - (bit % 8))) & 1))),
                    ])),
            ];
        }
    }
}
