using Cem.Domain;
using Cem.Pipeline.Formats.Results;

namespace Cem.Pipeline.Formats.Report;

/// <summary>report.html for one run.</summary>
internal static class RunReport
{
    private const int MostRows = 500;

    /// <param name="title">The heading.</param>
    /// <param name="solution">What to show.</param>
    /// <param name="notes">The notes from reading the problem; the solution's own follow them.</param>
    /// <param name="warnings">Likewise for warnings.</param>
    /// <param name="links">The files that lie beside the page.</param>
    /// <param name="overview">What to picture, if the solution holds only one slab.</param>
    /// <param name="film">The animation, if the solution did not keep its frames.</param>
    public static string Html(
        string title,
        Solution solution,
        string[] notes,
        string[] warnings,
        IEnumerable<string> links,
        Film? film = null,
        Solution? overview = null
    )
    {
        var shown = overview ?? solution;
        var planes = Plane.Through(shown.Problem.Grid);
        return Page.Document(
            title,
            string.Concat(
                Page.Paragraph(solution.Converged ? "good" : "bad", Headline(solution)),
                Page.Paragraphs("warning", [.. warnings, .. solution.Warnings.Raw()]),
                Page.Paragraphs("note", [.. notes, .. solution.Notes.Raw()]),
                Page.Links(links),
                TimeFigures.Section(shown, film ?? Film.Of(solution)),
                Page.Section(
                    solution.Time is null ? "Problem and solution" : "Problem and solution at the last step",
                    Medium(shown.Problem, planes) + Fields(shown, planes)
                ),
                ContactFigures.Sections(shown),
                Page.Section("Convergence and error", Convergence(solution) + ErrorMaps(shown, planes)),
                Page.Section(
                    "Multiscale space",
                    solution.Multiscale is { } space ? SpaceFigures.Of(solution.Problem.Grid, space) : ""
                ),
                Page.Section("Tables", Tables(solution))
            )
        );
    }

    private static string Headline(Solution solution)
    {
        var verdict = RunTables.Verdict(solution.Outcome);
        var contactNodes = solution.Totals?.ContactNodes ?? solution.ContactNodes.Length;
        var contact =
            contactNodes == 0
                ? "There is no contact boundary."
                : $"{solution.Contact.ActiveCount} of {contactNodes} contact nodes are active.";
        var error = solution switch
        {
            { Comparison: { } fine } => $" The relative energy error is {Numbers.Rough(fine.Errors.Energy)}.",
            { ErrorEstimate: { } estimate } => $" The relative energy error is estimated at {Numbers.Rough(estimate)}.",
            _ => "",
        };
        var ofSteps = solution.Time?.ErrorEstimate is { } inTime
            ? $" The error from the step's length is estimated at {Numbers.Rough(inTime)}."
            : "";
        return $"{char.ToUpperInvariant(verdict[0])}{verdict[1..]}. {contact}{error}{ofSteps}";
    }

    private static string Medium(Problem problem, Plane[] planes)
    {
        var kappa = problem.Kappa;
        var axes = kappa.IsScalar ? 1 : problem.Grid.Dimension;
        var figures = "";
        for (var row = 0; row < axes; row++)
        for (var column = row; column < axes; column++)
            if (kappa.Component(row, column) is { } entry)
            {
                var name = kappa.IsScalar ? "κ" : "κ_" + Plane.Name(row) + Plane.Name(column);
                figures += FieldMaps("Medium", name, entry, kappa, planes, logarithmic: row == column);
            }
        return figures;
    }

    /// <summary>Only the pixels that are shown are sampled, so the colours span the sections and not the volume.</summary>
    private static string FieldMaps(
        string kind,
        string name,
        Field field,
        Conductivity kappa,
        Plane[] planes,
        bool logarithmic
    )
    {
        var rasters = Array.ConvertAll(planes, plane => WithBlankVoids(plane.AtCells(field), plane.AtCells(kappa.Xx)));
        var values = Array.ConvertAll(rasters, raster => raster.Values);
        var colouring = logarithmic ? Colouring.Logarithmic(name, values) : Colouring.Linear(name, values);
        var title = $"{kind} {name}" + (colouring.Axis.IsLogarithmic ? " (log scale)" : "");
        return Map.Figures(title, planes, plane => rasters[Array.IndexOf(planes, plane)], colouring);
    }

    private static Raster WithBlankVoids(Raster raster, Raster kappa) =>
        raster with
        {
            Values = [.. raster.Values.Zip(kappa.Values, (value, inCell) => inCell == 0 ? double.NaN : value)],
        };

    private static string Fields(Solution solution, Plane[] planes)
    {
        var u = solution.U.Raw();
        var colouring = Colouring.Linear("u", u);
        var source = solution.Problem.Source.AtTime(solution.Problem.Time?.End ?? 0);
        return FieldMaps("Source", "f", source, solution.Problem.Kappa, planes, logarithmic: false)
            + Map.Figures("Solution u", planes, plane => plane.AtNodes(node => u[node]), colouring, contours: true);
    }

    private static string ErrorMaps(Solution solution, Plane[] planes)
    {
        if (solution.Comparison is not { } comparison)
            return "";
        var u = solution.U.Raw();
        var fine = comparison.FineU.Raw();
        var least = double.MaxValue;
        var greatest = double.MinValue;
        for (var node = 0; node < u.Length; node++)
        {
            least = double.MinNumber(least, u[node] - fine[node]);
            greatest = double.MaxNumber(greatest, u[node] - fine[node]);
        }
        return Map.Figures(
            "Error against the fine solution",
            planes,
            plane => plane.AtNodes(node => u[node] - fine[node]),
            Colouring.Linear("u − fine u", [least, greatest])
        );
    }

    private static string Convergence(Solution solution)
    {
        var iterates = solution.Iterations.Raw();
        var steps = solution.Refinement.Raw();
        var k = Chart.StepAxis("iterate k", 0, iterates.Length);
        var figures = "";
        if (iterates.Length > 1)
        {
            var active = Chart.Steps("", 0, 0, iterates.Length, i => iterates[i].Contact.ActiveCount);
            var y = Axis.Linear("active nodes", 0, Numbers.Range(active.Y).Greatest, leastStep: 1).Padded();
            figures += new Chart("Size of the active set", k, y, [active]).Figure();
        }
        if (steps.Length > 0)
        {
            var sizes = Chart.Steps("", 0, 1, steps.Length, i => steps[i].Size);
            var x = Chart.StepAxis("refinement step", 1, steps.Length);
            var tolerance = solution.Method.Tolerance ?? double.NaN;
            var goal = new Curve("tolerance", [x.Low, x.High], [tolerance, tolerance], Chart.Colour(1))
            {
                IsDashed = true,
            };
            figures += Chart.Fitted("Refinement", x, "estimated error before the step", true, sizes, goal).Figure();
        }
        if (solution is { Comparison: not null, Time: null })
        {
            Curve[] errors =
            [
                Chart.Steps("energy norm", 0, 0, iterates.Length, i => iterates[i].Errors?.Energy),
                Chart.Steps("L² norm", 1, 0, iterates.Length, i => iterates[i].Errors?.L2),
                Chart.Steps("nodal norm", 2, 0, iterates.Length, i => iterates[i].Errors?.Nodal),
            ];
            figures += Chart.Fitted("Error against the fine run's iterate", k, "relative error", true, errors).Figure();
        }
        return figures;
    }

    private static string Tables(Solution solution)
    {
        Table[] tables = [RunTables.Result(solution), RunTables.Choices(solution), RunTables.Stages(solution)];
        return string.Concat(Array.ConvertAll(tables, Shown))
            + Shown(RunTables.Iterates(solution))
            + Shown(RunTables.Refinement(solution));

        static string Shown(Table table) =>
            table.Rows.Length switch
            {
                0 => "",
                <= MostRows => Page.Table(table),
                _ => Page.Table(
                    table with
                    {
                        Title = $"{table.Title}: the last {MostRows}; {ResultNames.Summary} has all",
                        Rows = table.Rows[^MostRows..],
                    }
                ),
            };
    }
}
