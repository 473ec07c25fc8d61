using Switch.Dataplane.Input;
using Switch.Wire;

namespace Switch.Dataplane.Configuration;

/// <summary>The sixteen MAC addresses that bridges do not forward, as <c>passLinkLocal</c> names them.</summary>
internal static class LinkLocalAddress
{
    public const ulong First = 0x0180_C200_0000;
    public const int Count = 16;

    private static readonly Dictionary<string, int> Protocols = new(StringComparer.OrdinalIgnoreCase)
    {
        ["pause"] = 0x1,
        ["lacp"] = 0x2,
        ["802.1x"] = 0x3,
        ["lldp"] = 0xE,
    };

    /// <summary>The number, 0 to 15, of an address or of a protocol's. Null if the text is neither.</summary>
    public static int? Parse(string text)
    {
        if (Protocols.TryGetValue(text.Trim(), out int number))
            return number;
        bool isHex = Hex.TryParse(text, out byte[]? bytes, out _);
        return isHex && bytes is [0x01, 0x80, 0xC2, 0x00, 0x00, < Count and var last] ? last : null;
    }

    public static void Validate(string place, IReadOnlyList<string> addresses, ErrorList errors)
    {
        string expected =
            $"{string.Join(", ", Protocols.Keys)}, or an address from 01:80:c2:00:00:00 to 01:80:c2:00:00:0f";
        foreach ((int index, string text) in addresses.Index())
        {
            if (Parse(text) is null)
                errors.Add($"{place}[{index}]", $"expected {expected}, but found {ErrorList.Quote(text)}");
        }
    }
}
