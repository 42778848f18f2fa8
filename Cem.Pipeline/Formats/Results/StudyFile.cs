namespace Cem.Pipeline.Formats.Results;

/// <summary>study.csv: one row per run and iterate, with the run's final figures repeated on each.</summary>
internal static class StudyFile
{
    public static string Text(IReadOnlyList<StudyRun> runs)
    {
        string[] header =
        [
            "run",
            .. runs[0].Varied.Select(setting => Cell(setting.Key)),
            .. IterateFigures.Columns.Select(column => column.Name),
            "converged",
            .. StudyRun.Columns.Select(column => column.Name),
            "solver",
        ];
        var rows = runs.SelectMany(run => run.Figures.Iterations, Row);
        return string.Concat(rows.Prepend(header).Select(cells => string.Join(',', cells) + "\n"));
    }

    /// <summary>
    /// A user's text as one cell. A spreadsheet would evaluate <c>-2*x</c> or <c>=cmd()</c>, so text that starts like
    /// a formula gets the apostrophe that marks it as text. Numbers stay as they are.
    /// </summary>
    public static string Cell(string text)
    {
        if (Numbers.TryRead(text, out _))
            return text.Trim();
        // Where the list separator is a semicolon, a spreadsheet starts a new cell there, quotes or not.
        text = string.Join(';', text.Split(';').Select(Defused));
        return text.Any(letter => letter is ',' or ';' or '"' or < ' ') ? $"\"{text.Replace("\"", "\"\"")}\"" : text;

        static string Defused(string part) => part.TrimStart() is ['=' or '+' or '-' or '@', ..] ? "'" + part : part;
    }

    private static string[] Row(StudyRun run, IterateFigures iterate) =>
        [
            Numbers.Whole(run.Number),
            .. run.Varied.Select(setting => Cell(setting.Value)),
            .. IterateFigures.Columns.Select(column => Numbers.Exact(column.Value(iterate))),
            run.Figures.Converged ? "1" : "0",
            .. StudyRun.Columns.Select(column => Numbers.Exact(column.Value(run))),
            run.Figures.SolverName,
        ];
}
