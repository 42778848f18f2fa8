namespace Cem.Pipeline.Formats.Results;

/// <summary>A study's tables, laid out like the paper's: a row per varied value and norm, a column per iterate.</summary>
internal static class StudyTables
{
    private const int IteratesPerTable = 10;
    private const int LongestLabel = 40;

    public static IEnumerable<Table> All(IReadOnlyList<StudyRun> runs) => ByIterate(runs).Append(Runs(runs));

    public static IEnumerable<Table> ByIterate(IReadOnlyList<StudyRun> runs) =>
        [
            .. Quantities("Relative error against the fine run's iterate k", runs, "error_nodal", "error_energy"),
            .. Quantities(
                "Rate of convergence",
                runs,
                "rate_nodal",
                "rate_energy",
                "fine_rate_nodal",
                "fine_rate_energy"
            ),
            .. Quantities("Size of the active set", runs, "active"),
        ];

    public static Table Runs(IReadOnlyList<StudyRun> runs)
    {
        var numbers = Table.Of("Runs", StudyRun.Columns.Where(column => column.Name != "final_error_l2"), runs);
        return new(
            numbers.Title,
            ["run", .. Keys(runs), "solver", "outcome", .. numbers.Header],
            [
                .. runs.Select<StudyRun, string[]>(
                    (run, i) =>
                        [
                            Numbers.Whole(run.Number),
                            .. Values(run),
                            run.Figures.SolverName,
                            run.Figures.OutcomeName,
                            .. numbers.Rows[i],
                        ]
                ),
            ],
            Labels: runs[0].Varied.Length + 3
        );
    }

    public static string Shortened(string text, int length) =>
        text.Length <= length ? text : text[..(length - 3)] + "...";

    /// <summary>Nothing if no run has these quantities; several tables if the iterates do not fit in one.</summary>
    private static IEnumerable<Table> Quantities(string title, IReadOnlyList<StudyRun> runs, params string[] names)
    {
        var columns = Array.ConvertAll(names, name => IterateFigures.Columns.First(column => column.Name == name));
        var count = runs.Max(run => run.Figures.Iterations.Count);
        for (var first = 0; first < count; first += IteratesPerTable)
        {
            var steps = Enumerable.Range(first, Math.Min(IteratesPerTable, count - first)).ToArray();
            var rows = new List<string[]>();
            foreach (var run in runs)
            foreach (var column in columns)
            {
                var iterates = Array.ConvertAll(steps, run.Figures.Iterations.ElementAtOrDefault);
                if (Array.Exists(iterates, step => step is not null && column.Value(step) is not null))
                    rows.Add([
                        .. Values(run),
                        column.Name,
                        .. iterates.Select(step => step is null ? "-" : column.Text(step)),
                    ]);
            }
            if (rows.Count > 0)
                yield return new(
                    first == 0 ? title : title + ", continued",
                    [.. Keys(runs), "quantity", .. steps.Select(k => $"k={k}")],
                    [.. rows],
                    Labels: runs[0].Varied.Length + 1
                );
        }
    }

    private static IEnumerable<string> Keys(IReadOnlyList<StudyRun> runs) =>
        runs[0].Varied.Select(setting => setting.Key);

    private static IEnumerable<string> Values(StudyRun run) =>
        run.Varied.Select(setting => Shortened(setting.Value.ReplaceLineEndings(" "), LongestLabel));
}
