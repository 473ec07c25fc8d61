using Switch.Dataplane.Filters;

namespace Switch.Dataplane.Decision;

/// <summary>Finds which word of a prefix code starts an interface label.</summary>
internal sealed class PrefixCode
{
    public const int NoMatch = -1;

    // A binary trie. A link is 0 for none, the index of a node's pair of links, or ~word at a leaf. Slot 0 links to the
    // root.
    private readonly int[] _links;
    private readonly int[] _lengths;

    public PrefixCode(IEnumerable<string> prefixes)
    {
        List<int> links = [0];
        List<int> lengths = [];
        foreach (string prefix in prefixes)
        {
            int slot = 0;
            foreach (char bit in prefix)
            {
                if (links[slot] == 0)
                {
                    links[slot] = links.Count;
                    links.AddRange([0, 0]);
                }

                slot = links[slot] + (bit - '0');
            }

            links[slot] = ~lengths.Count;
            lengths.Add(prefix.Length);
        }

        _links = [.. links];
        _lengths = [.. lengths];
    }

    public int LengthOf(int word) => _lengths[word];

    /// <summary>The index of the word found at bit <paramref name="start"/>, or <see cref="NoMatch"/>.</summary>
    public int Match(ref InterfaceLabel label, int start)
    {
        int link = _links[0];
        for (int bit = start; link > 0 && bit < label.Length; bit++)
            link = _links[link + label.Read(bit, 1)];
        return link < 0 ? ~link : NoMatch;
    }
}
