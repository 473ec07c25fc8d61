using System.Xml;

namespace Switch.Control.Import;

/// <summary>Reads GraphML as a stream. It reads no DTD, so it resolves no entity and opens no other file.</summary>
internal sealed class GraphMLReader(ImportedGraph graph)
{
    // Key ids differ from file to file, so a label is recognised by its key's attr.name. A lower rank wins.
    private readonly Dictionary<string, int> _labelKeys = [];
    private readonly Stack<(int Depth, int Index, int Rank)> _openNodes = [];
    private int? _textRank;
    private int _graphs;

    public void Read(string text)
    {
        var settings = new XmlReaderSettings
        {
            DtdProcessing = DtdProcessing.Ignore,
            XmlResolver = null,
            IgnoreComments = true,
            IgnoreWhitespace = true,
        };
        // XML allows nothing before its declaration, but editors and scripts leave blank lines there.
        string body = text.TrimStart();
        settings.LineNumberOffset = text.AsSpan(0, text.Length - body.Length).Count('\n');
        try
        {
            using var xml = XmlReader.Create(new StringReader(body), settings);
            while (xml.Read())
            {
                if (xml.NodeType == XmlNodeType.Element)
                    ReadElement(xml, ((IXmlLineInfo)xml).LineNumber);
                else if (xml.NodeType is XmlNodeType.Text or XmlNodeType.CDATA)
                    ReadText(xml.Value);
                else
                    _textRank = null;
            }
        }
        catch (XmlException error)
        {
            string cause = string.Concat(
                error.Message.Split(" Line ")[0].Take(200).Select(c => char.IsControl(c) ? '?' : c)
            );
            throw graph.Error(Math.Max(1, error.LineNumber), $"not valid XML: {cause}");
        }
    }

    private void ReadElement(XmlReader xml, int line)
    {
        graph.RequireDepth(xml.Depth, line);
        while (_openNodes.TryPeek(out (int Depth, int, int) open) && open.Depth >= xml.Depth)
            _openNodes.Pop();
        _textRank = null;
        switch (xml.LocalName)
        {
            case not "graphml" when xml.Depth == 0:
                throw graph.Error(line, "this is XML, but not GraphML: its root is not <graphml>");
            case "key" when xml["id"] is { } id && xml["for"] is null or "node" or "all":
                if (
                    Array.IndexOf(["LABEL", "NAME"], (xml["attr.name"] ?? id).Trim().ToUpperInvariant())
                    is >= 0
                        and int rank
                )
                {
                    _labelKeys[id] = rank;
                }
                break;
            case "graph" when xml.Depth == 1:
                graph.Directed = xml["edgedefault"] == "directed";
                if (++_graphs > 1)
                    throw graph.Error(line, "this is a second graph; keep one in each file");
                break;
            case "node":
                _openNodes.Push((xml.Depth, graph.Nodes.Count, int.MaxValue));
                graph.AddNode(xml["id"], "", line);
                break;
            case "edge":
                graph.AddEdge(xml["source"], xml["target"], line);
                break;
            case "hyperedge":
                throw graph.Error(line, "a hyperedge cannot be a link, which has two ends");
            case "data" when !xml.IsEmptyElement && _labelKeys.TryGetValue(xml["key"] ?? "", out int known):
                _textRank = known;
                break;
            // Where yEd keeps the text that it draws on a node.
            case "NodeLabel" when !xml.IsEmptyElement:
                _textRank = 2;
                break;
        }
    }

    private void ReadText(string text)
    {
        if (
            _textRank is not { } rank
            || !_openNodes.TryPeek(out (int Depth, int Index, int Rank) node)
            || rank >= node.Rank
        )
        {
            return;
        }
        _openNodes.Push(_openNodes.Pop() with { Rank = rank });
        graph.Nodes[node.Index] = graph.Nodes[node.Index] with { Label = text };
    }
}
