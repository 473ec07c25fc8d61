using Switch.Dataplane.Configuration;
using Switch.Tests.Filters;
using Switch.Wire;

namespace Switch.Tests.Decision;

/// <summary>The decision as the documentation states it, row by row. It shares no code with the product.</summary>
internal sealed class DecisionModel(SwitchConfig config)
{
    private readonly Dictionary<int, BankModel> _banks = config.Banks.ToDictionary(
        bank => bank.Epoch,
        bank => new BankModel(bank, config.Epsilon)
    );
    private readonly int[] _ids = [.. config.Ports.Select(port => port.Id).Order()];

    private int Width => Convert.ToString(_ids[^1], 2).Length;

    /// <summary>The drop reason, or the ports in rising order.</summary>
    public string Decide(LabelKind kind, int epoch, int hops, byte[] route, int ingress)
    {
        if (!_banks.TryGetValue(epoch, out BankModel? bank))
            return "unknown_epoch";
        if (route.Length > bank.LongestRoute)
            return "route_too_long";
        if (hops == 1)
            return "hop_limit";
        if (kind == LabelKind.Multicast && hops == 0 && config.AllowUnguardedMulticast != true)
            return "unguarded_multicast";
        return kind == LabelKind.Unicast
            ? Unicast(bank, route, ingress)
            : Bitmap(bank, route, kind == LabelKind.Tree ? Width : 0, ingress);
    }

    private string Unicast(BankModel bank, byte[] route, int ingress)
    {
        string label = bank.Label(route, config.UnicastCode?.Max(entry => entry.Prefix.Length) ?? Width);
        if (XorOf(label) is not { } xor)
            return "bad_code";
        if (xor == 0)
            return "hairpin";
        return _ids.Contains(ingress ^ xor) ? $"{ingress ^ xor}" : "no_such_port";
    }

    private int? XorOf(string label)
    {
        if (config.UnicastCode is { } code)
            return code.SingleOrDefault(entry => label.StartsWith(entry.Prefix, StringComparison.Ordinal))?.Xor;
        return label.Length == Width ? BankModel.Number(label) : null;
    }

    private string Bitmap(BankModel bank, byte[] route, int guard, int ingress)
    {
        IReadOnlyList<MulticastCodeEntry> code = config.MulticastCode ?? [new("", _ids)];
        string label = bank.Label(route, guard + code.Max(entry => entry.Prefix.Length + entry.Ports.Count));
        MulticastCodeEntry? word = code.SingleOrDefault(entry =>
            label.Length >= guard + entry.Prefix.Length + entry.Ports.Count
            && label[guard..].StartsWith(entry.Prefix, StringComparison.Ordinal)
        );
        if (word is null)
            return "bad_code";
        if (guard > 0 && BankModel.Number(label[..guard]) != ingress)
            return "wrong_ingress";
        string bitmap = label.Substring(guard + word.Prefix.Length, word.Ports.Count);
        int[] ports = [.. word.Ports.Where((port, i) => bitmap[^(i + 1)] == '1' && port != ingress).Order()];
        return ports.Length == 0 ? "no_output" : string.Join(' ', ports);
    }
}
