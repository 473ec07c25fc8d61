namespace Switch.Tests.Support;

/// <summary>The checkout that the tests were built in.</summary>
internal static class Repository
{
    public static string Root { get; } = FindRoot();

    /// <summary>
    /// The program under test: the build that <c>scripts/test</c> names, or else the one beside the tests.
    /// </summary>
    public static string Xsr { get; } =
        Environment.GetEnvironmentVariable("XSR_BINARY") ?? Path.Combine(AppContext.BaseDirectory, "xsr");

    public static string File(string relativePath) => Path.Combine(Root, relativePath);

    private static string FindRoot()
    {
        var directory = new DirectoryInfo(AppContext.BaseDirectory);
        while (!System.IO.File.Exists(Path.Combine(directory.FullName, "XsrSwitch.sln")))
        {
            directory = directory.Parent
                ?? throw new DirectoryNotFoundException("The tests run from inside the checkout.");
        }
        return directory.FullName;
    }
}
