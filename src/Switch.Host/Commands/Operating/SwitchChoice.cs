using System.CommandLine;
using Switch.Host.ControlSocket;

namespace Switch.Host.Commands.Operating;

/// <summary>The argument and option by which a command names running switches.</summary>
internal sealed class SwitchChoice
{
    private readonly Argument<string?> _name = new("NAME")
    {
        Description = "The switch, or its control socket. The default is every running one.",
        Arity = ArgumentArity.ZeroOrOne,
    };

    private readonly Option<string?> _socket = new("--control")
    {
        Description = "The control socket, in place of NAME.",
        HelpName = "SOCKET",
    };

    public void AddTo(Command command)
    {
        command.Add(_name);
        command.Add(_socket);
    }

    public bool IsAll(ParseResult parsed) => Given(parsed) is null;

    public string[] Sockets(ParseResult parsed) => SocketClient.Find(Given(parsed));

    private string? Given(ParseResult parsed)
    {
        string? socket = parsed.GetValue(_socket);
        return string.IsNullOrEmpty(socket) ? parsed.GetValue(_name) : Path.GetFullPath(socket);
    }
}
