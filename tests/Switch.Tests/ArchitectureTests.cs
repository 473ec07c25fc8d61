using System.Text.RegularExpressions;
using Switch.Control;
using Switch.Dataplane.Decision;
using Switch.Host.Demo;
using Switch.Ports.Live;
using Switch.Wire;
using ArchLoader = ArchUnitNET.Loader.ArchLoader;

namespace Switch.Tests;

/// <summary>Holds the code to the tables of folders in docs/architecture.md.</summary>
public class ArchitectureTests
{
    // A static directive or an alias ends with a type's name.
    private const string Directive =
        @"^using (?:(?<space>Switch\.[\w.]+)|(?:static|\w+ =) (?<space>Switch\.[\w.]+)\.\w+);";

    private static readonly (string Folder, string[] StandsOn)[] Rows = ReadRows();

    [Fact]
    public void Every_folder_has_a_row_and_stands_only_on_rows_before_it()
    {
        Assert.Equal(SourceFiles().Select(FolderOfFile).Distinct().Order(), Rows.Select(row => row.Folder).Order());
        Assert.All(Rows, (row, index) =>
            Assert.Empty(row.StandsOn.Except(Rows[..index].Select(below => below.Folder)))
        );
    }

    [Fact]
    public void A_folder_is_a_namespace()
    {
        foreach (string file in SourceFiles())
        {
            Match declared = Regex.Match(File.ReadAllText(file), @"^namespace (.*);", RegexOptions.Multiline);
            bool isEntryPoint = Path.GetFileName(file) == "Program.cs";
            Assert.True(isEntryPoint || FolderOfNamespace(declared.Groups[1].Value) == FolderOfFile(file), file);
        }
    }

    [Fact]
    public void A_folder_uses_only_what_it_stands_on()
    {
        // Compiled code shows what needs no using directive. The directives show constants, which are compiled away.
        Use[] uses = [.. CompiledUses(), .. Directives()];
        Assert.Contains(uses, use => use is { From: "Dataplane/Forwarding", To: "Dataplane/Edge" });

        IEnumerable<Use> forbidden = uses.Where(use => !Below(use.From).Contains(use.To));
        string[] faults = [.. forbidden.Select(use => $"{use.From} may not use {use.To}: {use.Evidence}").Distinct()];
        Assert.True(faults.Length == 0, string.Join('\n', faults));
    }

    private static (string, string[])[] ReadRows()
    {
        string page = File.ReadAllText(Repository.File("docs/architecture.md"));
        string section = page.Split("\n## ").Single(text => text.StartsWith("Folders", StringComparison.Ordinal));
        MatchCollection rows = Regex.Matches(section, @"^\| `([\w/]+)` \|[^|]*\|(.*)\|$", RegexOptions.Multiline);
        return [.. rows.Select(row => (row.Groups[1].Value, NamesIn(row.Groups[2].Value)))];

        static string[] NamesIn(string cell) =>
            [.. Regex.Matches(cell, @"`([\w/]+)`").Select(name => name.Groups[1].Value)];
    }

    // The folder itself, what it stands on, and so on down.
    private static HashSet<string> Below(string folder)
    {
        HashSet<string> below = [folder];
        foreach ((string name, string[] standsOn) in Enumerable.Reverse(Rows))
        {
            if (below.Contains(name))
                below.UnionWith(standsOn);
        }

        return below;
    }

    private static IEnumerable<Use> CompiledUses()
    {
        Type[] oneOfEachProject = [typeof(Carrier), typeof(Verdict), typeof(Controller), typeof(Worker), typeof(Node)];
        var loader = new ArchLoader().LoadAssemblies([.. oneOfEachProject.Select(type => type.Assembly)]);
        return from type in loader.Build().Types
            where IsOurs(type.Namespace.FullName)
            from dependency in type.Dependencies
            where IsOurs(dependency.Target.Namespace?.FullName)
            select new Use(
                FolderOfNamespace(type.Namespace.FullName),
                FolderOfNamespace(dependency.Target.Namespace!.FullName),
                $"{type.Name} uses {dependency.Target.Name}"
            );
    }

    private static IEnumerable<Use> Directives() =>
        from file in SourceFiles()
        from directive in Regex.Matches(File.ReadAllText(file), Directive, RegexOptions.Multiline)
        select new Use(FolderOfFile(file), FolderOfNamespace(directive.Groups["space"].Value), Path.GetFileName(file));

    private static string[] SourceFiles() =>
        Directory.GetFiles(Repository.File("src"), "*.cs", SearchOption.AllDirectories);

    // A generic parameter has no namespace.
    private static bool IsOurs(string? space) => space?.StartsWith("Switch.", StringComparison.Ordinal) == true;

    private static string FolderOfNamespace(string space) => space["Switch.".Length..].Replace('.', '/');

    private static string FolderOfFile(string file) =>
        FolderOfNamespace(Path.GetRelativePath(Repository.File("src"), Path.GetDirectoryName(file)!));

    private sealed record Use(string From, string To, string Evidence);
}
