using Switch.Wire;

namespace Switch.Control.Labels;

/// <summary>A header that has been checked through the forwarding decision of every switch on its way.</summary>
public sealed class Label
{
    internal Label(byte[] header, string[] switches, string[] receivers, int copies)
    {
        Header = header;
        Switches = switches;
        Receivers = receivers;
        Copies = copies;
    }

    /// <summary>The whole XSR header.</summary>
    public ReadOnlyMemory<byte> Header { get; }

    /// <summary>The filter index and the path label.</summary>
    public ReadOnlyMemory<byte> Route => Header[XsrHeader.FixedLength..];

    /// <summary>The switches that forward it. For unicast they are in the order of the path.</summary>
    public IReadOnlyList<string> Switches { get; }

    /// <summary>The hosts that it reaches.</summary>
    public IReadOnlyList<string> Receivers { get; }

    /// <summary>The frames that they receive between them: one each, except with multipath.</summary>
    public int Copies { get; }
}
