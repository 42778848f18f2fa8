using Cem.Pipeline.Formats.Results;

namespace Cem.Pipeline.Formats.Report;

/// <summary>report.html for a study: the error, the contact force and the time against each varied key.</summary>
internal static class StudyReport
{
    /// <summary>Values that span this ratio get a logarithmic axis.</summary>
    private const double LogarithmicRatio = 30;

    /// <summary>The part of an axis that a tick's label needs.</summary>
    private const double LeastTickDistance = 0.08;

    private const int MostTicks = 8;
    private const int LongestTick = 11;

    public static string Html(string title, IReadOnlyList<StudyRun> runs)
    {
        var failed = runs.Count(run => !run.Figures.Converged);
        var keys = runs[0].Varied.Select(setting => setting.Key).ToArray();
        return Page.Document(
            title,
            string.Concat(
                Page.Paragraph(
                    failed == 0 ? "good" : "bad",
                    $"A study over {string.Join(" and ", keys)}: {runs.Count - failed} of {runs.Count} runs converged."
                ),
                Page.Paragraphs(
                    "warning",
                    runs.SelectMany(run => run.Warnings, (run, text) => $"Run {run.Number}: {text}")
                ),
                Page.Paragraphs("note", runs.SelectMany(run => run.Notes).Distinct()),
                Page.Links([ResultNames.Study]),
                string.Concat(keys.Select((key, index) => Page.Section("Against " + key, Charts(runs, index)))),
                Page.Section(
                    "Tables",
                    Page.Table(StudyTables.Runs(runs), ReportOf)
                        + string.Concat(StudyTables.ByIterate(runs).Select(table => Page.Table(table)))
                )
            )
        );

        string? ReportOf(string number) =>
            runs.Any(run => run.HasReport && Numbers.Whole(run.Number) == number)
                ? $"run-{number}/{ResultNames.Report}"
                : null;
    }

    private static string Charts(IReadOnlyList<StudyRun> runs, int key)
    {
        var values = runs.Select(run => run.Varied[key].Value).Distinct().ToList();
        var isNumeric = values.TrueForAll(value => Numbers.TryRead(value, out _));
        var isNumbered = !isNumeric && values.Exists(value => value.Length > LongestTick);
        var x = KeyAxis(runs[0].Varied[key].Key, values, Position, isNumeric, isNumbered);
        // The runs that differ in this key alone make one curve.
        var families = runs.GroupBy(run => StudyRun.Describe(run.Varied.Where((_, index) => index != key))).ToArray();
        var hasErrors = runs.Any(run => run.Figures.Errors is not null);
        return (
                hasErrors
                    ? Plot("Error in the energy norm", "relative error", true, run => run.Errors?.Energy)
                        + Plot("Error in the nodal norm", "relative error", true, run => run.Errors?.Nodal)
                    : Plot("Estimated error in the energy norm", "relative error", true, run => run.ErrorEstimate)
            )
            + Plot("Time to solve", "seconds", false, run => run.Seconds, "A run reuses the stages of earlier ones.")
            + Plot("Contact force", "sum of λ × area", false, run => run.ContactForce)
            + (isNumbered ? Page.Table(Numbering(x.Label, values)) : "");

        double Position(string value) =>
            isNumeric && Numbers.TryRead(value, out var number) ? number : values.IndexOf(value) + 1;

        string Plot(string title, string label, bool logarithmic, Func<Figures, double?> value, string caption = "")
        {
            if (runs.All(run => value(run.Figures) is null))
                return "";
            var curves = families.Select(
                (family, index) =>
                {
                    var ordered = family.OrderBy(run => Position(run.Varied[key].Value)).ToArray();
                    return new Curve(
                        families.Length <= Chart.DistinctColours ? StudyTables.Shortened(family.Key, 60) : "",
                        Array.ConvertAll(ordered, run => Position(run.Varied[key].Value)),
                        Array.ConvertAll(ordered, run => value(run.Figures) ?? double.NaN),
                        Chart.Colour(index)
                    )
                    {
                        HasDots = true,
                        HasLine = isNumeric,
                    };
                }
            );
            if (families.Length > Chart.DistinctColours)
                caption += " Each curve is one combination of the other keys.";
            return (Chart.Fitted(title, x, label, logarithmic, [.. curves]) with { Caption = caption.Trim() }).Figure();
        }
    }

    /// <summary>Ticks stand at the values themselves, unless those are many or crowd each other.</summary>
    private static Axis KeyAxis(
        string key,
        List<string> values,
        Func<string, double> position,
        bool isNumeric,
        bool isNumbered
    )
    {
        var ticks = values
            .Select(value => new Tick(
                position(value),
                isNumeric || isNumbered ? Numbers.Format(position(value), "g4") : value
            ))
            .OrderBy(tick => tick.Value)
            .ToArray();
        var low = ticks[0].Value;
        var high = ticks[^1].Value;
        if (!isNumeric)
            return new(key, low - 0.5, high + 0.5, false, ticks);
        var axis = (
            high >= LogarithmicRatio * low ? Axis.Logarithmic(key, low, high) : Axis.Linear(key, low, high)
        ).Padded();
        var distances = ticks.Skip(1).Select((tick, i) => axis.Fraction(tick.Value) - axis.Fraction(ticks[i].Value));
        return ticks.Length <= MostTicks && axis.Label == key && distances.All(distance => distance > LeastTickDistance)
            ? axis with
            {
                Ticks = ticks,
            }
            : axis;
    }

    private static Table Numbering(string key, List<string> values) =>
        new(
            "The values on the axes",
            ["", key],
            [.. values.Select((value, index) => new[] { Numbers.Whole(index + 1), value })],
            Labels: 2
        );
}
