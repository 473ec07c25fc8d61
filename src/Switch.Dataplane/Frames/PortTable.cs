using System.Numerics;
using Switch.Dataplane.Configuration;

namespace Switch.Dataplane.Frames;

/// <summary>The ports of one pipeline, by id.</summary>
internal sealed class PortTable
{
    private const int IdsInAWord = 64;

    private readonly Port?[] _byId;

    // A bit for each port that has frames queued. Setting one needs no branch, and a flush visits no idle port.
    private readonly ulong[] _waiting;

    /// <param name="bind">Gives what stands behind each id.</param>
    public PortTable(IReadOnlyList<PortConfig> ports, Func<int, PortBinding> bind, RefusedFrames refused)
    {
        int ids = ports.Max(port => port.Id) + 1;
        _waiting = new ulong[(ids + IdsInAWord - 1) / IdsInAWord];
        All =
        [
            .. ports.Select(port => new Port(port.Id, port.Role == PortRole.Access, bind(port.Id), _waiting, refused)),
        ];
        _byId = new Port?[ids];
        foreach (Port port in All)
            _byId[port.Id] = port;
    }

    /// <summary>In the order of the switch file.</summary>
    public Port[] All { get; }

    /// <summary>The port with an id that is known to exist, such as one in a verdict.</summary>
    public Port this[int id] => _byId[id]!;

    public Port? Find(int id) => (uint)id < (uint)_byId.Length ? _byId[id] : null;

    /// <summary>Some of the ports, each at the index of its id.</summary>
    public Port?[] ById(Func<Port, bool> isWanted) =>
        [.. _byId.Select(port => port is not null && isWanted(port) ? port : null)];

    /// <summary>Sends every frame that is queued.</summary>
    public void Flush()
    {
        for (int word = 0; word < _waiting.Length; word++)
        {
            for (ulong bits = _waiting[word]; bits != 0; bits &= bits - 1)
            {
                int id = (IdsInAWord * word) + BitOperations.TrailingZeroCount(bits);
                this[id].Flush();
            }

            _waiting[word] = 0;
        }
    }
}
