using Switch.Dataplane.Configuration;
using Switch.Dataplane.Routes;

namespace Switch.Dataplane.Edge;

/// <summary>Where one copy of a host's frame is to go: to an access port here, along a path, or down a tree.</summary>
internal readonly struct Copy
{
    public bool IsLocal => Path is null && Tree is null;

    /// <summary>The access port of a local copy.</summary>
    public int Port { get; private init; }

    public EdgePath? Path { get; private init; }

    /// <summary>The position, among the peer's access ports, of the one that the path is to end at.</summary>
    public int To { get; private init; }

    public TreeConfig? Tree { get; private init; }

    /// <summary>The <see cref="OuterAddress"/> of a copy that is wrapped.</summary>
    public ulong Destination { get; private init; }

    public static Copy Local(int port) => new() { Port = port };

    public static Copy Along(EdgePath path, int to, ulong destination) =>
        new()
        {
            Path = path,
            To = to,
            Destination = destination,
        };

    public static Copy Down(TreeConfig tree) => new() { Tree = tree, Destination = OuterAddress.Tree };
}
