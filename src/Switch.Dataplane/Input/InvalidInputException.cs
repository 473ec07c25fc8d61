namespace Switch.Dataplane.Input;

/// <summary>A file or an argument is wrong. It carries every error that was found, not only the first.</summary>
public sealed class InvalidInputException : Exception
{
    /// <summary>Reports one error.</summary>
    public InvalidInputException(string error)
        : this([error]) { }

    /// <summary>Reports several errors.</summary>
    public InvalidInputException(IReadOnlyList<string> errors)
        : base(string.Join('\n', errors)) => Errors = errors;

    /// <summary>One line for each error, naming the file, the place and the cause.</summary>
    public IReadOnlyList<string> Errors { get; }
}
