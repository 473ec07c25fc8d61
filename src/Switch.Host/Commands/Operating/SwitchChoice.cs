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
    private readonly Option<string?> _control = new("--control")
    {
        Description = "The control socket, in place of NAME.",
        HelpName = "SOCKET",
    };

    public SwitchChoice(Command command)
    {
        command.Add(_name);
        command.Add(_control);
    }

    public bool IsAll(ParseResult parsed) => Given(parsed) is null;

    public string[] Sockets(ParseResult parsed) => ControlClient.Find(Given(parsed));

    private string? Given(ParseResult parsed) =>
        parsed.GetValue(_control) is { Length: > 0 } path ? Path.GetFullPath(path) : parsed.GetValue(_name);
}
