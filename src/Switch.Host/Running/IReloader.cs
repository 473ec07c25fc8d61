namespace Switch.Host.Running;

/// <summary>Knows where the switch's configuration comes from, and fetches it again when an operator asks.</summary>
internal interface IReloader
{
    /// <summary>Hands the switch its configuration as it is now. Returns the errors, if it was refused.</summary>
    IReadOnlyList<string> Reload();
}
