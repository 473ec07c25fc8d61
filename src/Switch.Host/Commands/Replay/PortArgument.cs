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
        int? id = int.TryParse(text, NumberStyles.Integer, null, out int number) ? number : null;
        if (
            (
                config.Ports.FirstOrDefault(port => port.Id == id)
                ?? config.Ports.FirstOrDefault(port => port.Interface == text)
            ) is
            { } found
        )
        {
            return found;
        }
        string ids =
            string.Join(", ", config.Ports.Select(port => port.Id).Order().Take(MostListed))
            + (config.Ports.Count > MostListed ? ", ..." : "");
        throw new InvalidInputException(
            $"--in: switch {ErrorList.Quote(config.Name)} has no port {ErrorList.Quote(text)}; its ports are {ids}"
        );
    }
}
