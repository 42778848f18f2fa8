using Cem.Domain;

namespace Cem.Pipeline.Formats.ProblemFiles;

/// <summary>Writes the problem file that repeats a run.</summary>
internal static class ResolvedProblem
{
    /// <summary>The text, with every default and choice filled in; <paramref name="pathOf"/> names each located data file.</summary>
    public static string Text(Run run, Method resolved, Func<string, string> pathOf)
    {
        var method = MethodTable.Write(resolved);
        // Naming the default would switch off what a run with no solver named gets: the hint, and the way out of a full memory.
        if (!run.NamesSolver && resolved.Solver == Solver.Multiscale)
            method = method.With("solver", null);
        var document = (TableNode)Relocate(
            run.Document.With("method", method).With("output", run.Output.Write()),
            pathOf
        );
        List<string> lines = ["# The problem as it was solved, with every default and choice filled in."];
        lines.AddRange(document.Entries.Where(entry => entry.Value is not TableNode).Select(entry => entry.ToToml()));
        foreach (var (key, value) in document.Entries)
            if (value is TableNode table)
                lines.AddRange(["", $"[{key}]", .. table.Entries.Select(entry => entry.ToToml())]);
        return string.Join('\n', lines) + "\n";
    }

    private static Node Relocate(Node node, Func<string, string> pathOf) =>
        node switch
        {
            TableNode table when FileTable.Relocate(table, pathOf) is { } relocated => relocated,
            TableNode table => new TableNode([
                .. table.Entries.Select(entry => entry with { Value = Relocate(entry.Value, pathOf) }),
            ]),
            ListNode list => new ListNode([.. list.Items.Select(item => Relocate(item, pathOf))]),
            _ => node,
        };
}
