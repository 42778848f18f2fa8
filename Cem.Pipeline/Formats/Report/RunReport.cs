using Cem.Domain;
using Cem.Pipeline.Formats.Results;

namespace Cem.Pipeline.Formats.Report;

/// <summary>report.html for one run.</summary>
internal static class RunReport
{
    private const int MostRows = 500;

    public static string Html(
        string title,
        Solution solution,
        CellKappa kappa,
        string[] notes,
        string[] warnings,
        string version
    )
    {
        var planes = Plane.Through(solution.Problem.Grid);
        return Page.Document(
            title,
            version,
            string.Concat(
                Page.Paragraph(solution.Converged ? "good" : "bad", Headline(solution)),
                Page.Paragraphs("warning", warnings),
                Page.Paragraphs("note", notes),
                Page.Links([ResultNames.Summary, ResultNames.Nodal, ResultNames.Contact, ResultNames.Vtk]),
                Page.Section("Problem and solution", Medium(kappa, planes) + Fields(solution, planes)),
                ContactFigures.Sections(solution),
                Page.Section("Convergence and error", Convergence(solution) + ErrorMaps(solution, planes)),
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
        return char.ToUpperInvariant(verdict[0])
            + verdict[1..]
            + (
                solution.ContactNodes.IsEmpty
                    ? ". There is no contact boundary."
                    : $". {solution.Contact.ActiveCount} of {solution.ContactNodes.Length} contact nodes are active."
            )
            + (
                solution.Comparison is { } fine ? $" The relative energy error is {Numbers.Rough(fine.Errors.Energy)}."
                : solution.ErrorEstimate is { } estimate
                    ? $" The relative energy error is estimated at {Numbers.Rough(estimate)}."
                : ""
            );
    }

    private static string Medium(CellKappa kappa, Plane[] planes)
    {
        var figures = "";
        for (var row = 0; row < (kappa.IsScalar ? 1 : 3); row++)
        for (var column = row; column < 3; column++)
            if (kappa.Entries[3 * row + column] is { } cells)
            {
                var name = kappa.IsScalar ? "κ" : "κ_" + Plane.Name(row) + Plane.Name(column);
                var colouring = row == column ? Colouring.Logarithmic(name, cells) : Colouring.Linear(name, cells);
                var title = "Medium " + name + (colouring.Axis.IsLogarithmic ? " (log scale)" : "");
                figures += Map.Figures(title, planes, plane => plane.AtCells(cell => cells[cell]), colouring);
            }
        return figures;
    }

    private static string Fields(Solution solution, Plane[] planes)
    {
        var (f, u) = (solution.Problem.Source.AtCells(solution.Problem.Grid).Raw(), solution.U.Raw());
        return Map.Figures("Source f", planes, plane => plane.AtCells(cell => f[cell]), Colouring.Linear("f", f))
            + Map.Figures(
                "Solution u",
                planes,
                plane => plane.AtNodes(node => u[node]),
                Colouring.Linear("u", u),
                contours: true
            );
    }

    private static string ErrorMaps(Solution solution, Plane[] planes)
    {
        if (solution.Comparison is not { } comparison)
            return "";
        var (error, u, fine) = (new double[solution.U.Length], solution.U.Raw(), comparison.FineU.Raw());
        for (var node = 0; node < error.Length; node++)
            error[node] = u[node] - fine[node];
        return Map.Figures(
            "Error against the fine solution",
            planes,
            plane => plane.AtNodes(node => error[node]),
            Colouring.Linear("u − fine u", error)
        );
    }

    private static string Convergence(Solution solution)
    {
        var (iterates, steps) = (solution.Iterations.Raw(), solution.Refinement.Raw());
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
        if (solution.Comparison is not null)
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
