using System.Text.Json;
using Switch.Ports.Linux;

namespace Switch.LiveTests.Cards.Guests;

/// <summary>A machine that runs under software emulation, with a root shell in it. One thread at a time.</summary>
internal sealed class Guest : IDisposable
{
    private const string ExitMark = "the-command-ended-with ";

    private readonly Resources _owned = new();
    private readonly LineSocket _shell;
    private readonly LineSocket _monitor;
    private readonly MortalProcess _qemu;

    /// <summary>Boots it, and returns once it takes commands.</summary>
    public Guest(Machine machine)
    {
        Needs.Root();
        Machine = machine;
        Scratch scratch = _owned.Add(new Scratch());
        _shell = _owned.Add(new LineSocket(scratch["shell"]));
        _monitor = _owned.Add(new LineSocket(scratch["monitor"]));
        Outside = _owned.Add(new Node(ipv6: false));
        _qemu = Outside.Own(() =>
            new MortalProcess([
                "qemu-system-x86_64",
                .. machine.Arguments(),
                "-qmp",
                $"unix:{_monitor.Path}",
                "-chardev",
                $"socket,id=shell,path={_shell.Path}",
                "-device",
                "virtio-serial-pci,max_ports=2",
                "-device",
                "virtserialport,chardev=shell",
            ])
        );
        try
        {
            Tell("qmp_capabilities", new { });
            _shell.ReadTo("ready");
            if (!machine.HasSystemd)
                Run($"modprobe {machine.Card.Driver}");
        }
        catch (IOException error)
        {
            Dispose();
            throw new IOException($"the guest did not boot: {error.Message}\n{Console}", error);
        }
    }

    public Machine Machine { get; }

    /// <summary>Where the far ends of the cards' cables lie, as <c>tap0</c> and up, while no test has them.</summary>
    public Node Outside { get; }

    /// <summary>What QEMU and the guest's kernel have said.</summary>
    public string Console => _qemu.Output;

    /// <summary>Whether it has died or hung, so that no further command can run.</summary>
    public bool IsLost { get; private set; }

    /// <summary>Runs a script to its first failure. Standard error is part of the output.</summary>
    public (int Exit, string Output) Try(string script)
    {
        if (IsLost)
            throw new IOException("the guest is lost");
        try
        {
            _shell.WriteLine($"(set -e; eval {Quote(script)}) </dev/null; printf '\\n{ExitMark}%s\\n' $?");
            (string output, string exit) = _shell.ReadTo(ExitMark);
            return (int.Parse(exit), output);
        }
        catch (IOException error)
        {
            IsLost = true;
            throw new IOException($"the guest never finished '{script}': {error.Message}\n{Console}", error);
        }
    }

    /// <summary>Runs a script to its successful end, and returns its output.</summary>
    public string Run(string script)
    {
        (int exit, string output) = Try(script);
        Assert.True(exit == 0, $"in the guest, '{script}' ended with {exit}:\n{output}");
        return output;
    }

    /// <summary>Starts one command in the background, and returns its process id.</summary>
    public int Start(string command, string logFile) =>
        int.Parse(Run($": >{logFile}; {command} >>{logFile} 2>&1 & echo $!"));

    public void Put(string path, byte[] content) =>
        Run($"mkdir -p {Path.GetDirectoryName(path)}; echo {Convert.ToBase64String(content)} | base64 -d >{path}");

    /// <summary>Pulls a card's cable out, or puts it back.</summary>
    public void SetCarrier(int card, bool up) => Tell("set_link", new { name = $"card{card}", up });

    /// <summary>Loads the cards' driver anew, which leaves them down and with their first settings.</summary>
    public void ResetCards() => Run($"rmmod {Machine.Card.Driver}; modprobe {Machine.Card.Driver}");

    public void Dispose() => _owned.Dispose();

    private static string Quote(string text) => $"'{text.Replace("'", @"'\''")}'";

    private void Tell(string command, object arguments)
    {
        _monitor.WriteLine(JsonSerializer.Serialize(new { execute = command, arguments }));
        _monitor.ReadTo("""{"return":""");
    }
}
