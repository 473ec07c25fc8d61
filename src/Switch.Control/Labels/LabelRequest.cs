using Switch.Wire;

namespace Switch.Control.Labels;

/// <summary>What a label should do. A host stands for its first link; <c>host:interface</c> picks another.</summary>
/// <param name="From">The sending host.</param>
/// <param name="To">The receiving hosts, or <c>all</c> for every other host that can be reached.</param>
public sealed record LabelRequest(string From, IReadOnlyList<string> To)
{
    /// <summary>The kind of label. The default is unicast for one receiver, else tree.</summary>
    public LabelKind? Kind { get; init; }

    /// <summary>The switches to pass, in order. A tree branches out from the last of them.</summary>
    public IReadOnlyList<string> Via { get; init; } = [];

    /// <summary>
    /// What to keep off: a switch, the link on <c>switch:interface</c>, or all links between <c>switch/switch</c>.
    /// </summary>
    public IReadOnlyList<string> Avoid { get; init; } = [];

    /// <summary>
    /// The most paths to one receiver: a label for each, or with <see cref="LabelKind.Multicast"/> one label for all.
    /// </summary>
    public int Paths { get; init; } = 1;

    /// <summary>
    /// Whether those paths must share no link. Otherwise they are equal-cost, unless that gives fewer.
    /// </summary>
    public bool Disjoint { get; init; }

    /// <summary>The payload's protocol: see <see cref="NextProtocol"/>.</summary>
    public byte Next { get; init; } = NextProtocol.Ethernet;
}
