using Cem.Domain;

namespace Cem.Cli.ProblemFiles;

/// <summary>Writes the problem file that repeats a run.</summary>
internal static class ResolvedProblem
{
    /// <summary>The text of a file in <paramref name="folder"/>, with every default and choice filled in.</summary>
    public static string Text(Run run, Method resolved, string folder)
    {
        var document = (TableNode)Relocate(run.Document.With("method", MethodTable.Write(resolved)), folder);
        List<string> lines = ["# The problem as it was solved, with every default and choice filled in."];
        lines.AddRange(document.Entries.Where(entry => entry.Value is not TableNode).Select(entry => entry.ToToml()));
        foreach (var (key, value) in document.Entries)
            if (value is TableNode table)
                lines.AddRange(["", $"[{key}]", .. table.Entries.Select(entry => entry.ToToml())]);
        return string.Join('\n', lines) + "\n";
    }

    private static Node Relocate(Node node, string folder) =>
        node switch
        {
            TableNode table when table["file"] is FileNode { File: var file } => table
                .With("file", new TextNode(PathFrom(folder, file.FullPath)))
                .With("sha256", new TextNode(file.Hash)),
            TableNode table => new TableNode([
                .. table.Entries.Select(entry => entry with { Value = Relocate(entry.Value, folder) }),
            ]),
            ListNode list => new ListNode([.. list.Items.Select(item => Relocate(item, folder))]),
            _ => node,
        };

    // A relative path survives moving a project with its results; files that share only the root do not move together.
    private static string PathFrom(string folder, string file)
    {
        var start = Disk.FollowLinks(Path.TrimEndingDirectorySeparator(Path.GetFullPath(folder)));
        var separator = Path.DirectorySeparatorChar;
        var related = start.Split(separator).Take(2).SequenceEqual(file.Split(separator).Take(2));
        return (related ? Path.GetRelativePath(start, file) : file).Replace(separator, '/');
    }
}
