using System.Globalization;
using Switch.Dataplane.Configuration;
using Switch.Dataplane.Input;

namespace Switch.Host.Commands.Replay;

/// <summary>The port that <c>--in</c> names: by its id, or else by its interface.</summary>
internal static class PortArgument
{
    private const int MostListed = 16;

    public static PortConfig Find(SwitchConfig config, string text)
    {
        int? id = int.TryParse(text, NumberStyles.Integer, provider: null, out int number) ? number : null;
        PortConfig? found = config.Ports.FirstOrDefault(port => port.Id == id);
        found ??= config.Ports.FirstOrDefault(port => port.Interface == text);
        if (found is not null)
            return found;

        string ids = string.Join(", ", config.Ports.Select(port => port.Id).Order().Take(MostListed));
        if (config.Ports.Count > MostListed)
            ids += ", ...";
        throw new InvalidInputException(
            $"--in: switch {ErrorList.Quote(config.Name)} has no port {ErrorList.Quote(text)}; its ports are {ids}"
        );
    }
}
