using System.Text.Json;
using Switch.Dataplane.Input;
using Switch.Host.ControlSocket;

namespace Switch.Host.Commands.Operating;

/// <summary>One run of <c>xsr ping</c>.</summary>
internal sealed class Ping(SocketRequest request, ProbeSender send)
{
    private readonly List<ProbeResult> _results = [];
    private bool _lostToSize;

    public bool Arrived => _results.Any(result => result.Arrived);

    private int Answered => _results.Count(result => result.Answered);

    public void Run(uint count, TimeSpan interval, Action<ProbeResult> show)
    {
        while (_results.Count < count)
        {
            if (_results.Count > 0)
                Thread.Sleep(interval);
            ProbeResult result = send(request);
            _results.Add(result);
            show(result);
        }

        if (_results.All(result => result.MayBeTooLong))
            _lostToSize = send(request with { Size = null }).Answered;
    }

    public IEnumerable<string> Summary()
    {
        yield return $"{_results.Count} sent, {Answered} answered";
        if (_lostToSize)
            yield return "a small probe gets through, so a link loses frames of this size: trace with --size names it";
    }

    public void WriteKeys(Utf8JsonWriter json)
    {
        json.WriteNumber("sent", _results.Count);
        json.WriteNumber("answered", Answered);
        json.WriteList("probes", _results, result => result.WriteTo(json));
        json.WriteOptional("size", _results[0].Size);
        json.WriteOptional("lostToSize", _lostToSize ? true : null);
    }
}
