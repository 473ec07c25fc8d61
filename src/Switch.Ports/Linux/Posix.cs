namespace Switch.Ports.Linux;

internal enum Signal
{
    Hangup = 1,
    Interrupt = 2,
    Kill = 9,
    BrokenPipe = 13,
    Terminate = 15,
    Continue = 18,
    Stop = 19,
}

/// <summary>What the base library cannot do with processes and files.</summary>
internal static class Posix
{
    /// <summary>False if the process has gone.</summary>
    public static bool Send(Signal signal, int process) => Libc.Kill(process, (int)signal) == 0;

    /// <summary>.NET ignores the signal, and its console swallows the error.</summary>
    public static void EndOnBrokenPipe() => Libc.SetSignalHandler((int)Signal.BrokenPipe, 0 /* SIG_DFL */);

    /// <summary>Links are not followed.</summary>
    public static bool IsSocket(string path)
    {
        const int CurrentDirectory = -100, NoFollow = 0x100, ModeIndex = 14;
        Span<ushort> description = stackalloc ushort[128];
        return Libc.Describe(CurrentDirectory, path, NoFollow, 1 /* STATX_TYPE */, description) == 0 && (description[ModeIndex] & 0xF000) == 0xC000;
    }
}
