using Cem.Domain;
using Cem.Pipeline.Formats.ProblemFiles;

namespace Cem.Pipeline.Formats.Results;

/// <summary>The tables of one run.</summary>
internal static class RunTables
{
    /// <summary>The choices made, the iterates, any refinement, and the result.</summary>
    public static Table[] All(Solution solution) =>
        solution.Refinement.IsEmpty
            ? [Choices(solution), Iterates(solution), Result(solution)]
            : [Choices(solution), Iterates(solution), Refinement(solution), Result(solution)];

    public static string Verdict(Termination outcome) =>
        outcome switch
        {
            Termination.Converged => "converged",
            Termination.Stalled => "not converged: the active set stalls",
            Termination.Cycled => "not converged: the active sets cycle",
            Termination.IterationLimit => "not converged: method.max_iterations was reached",
            _ => "not converged: the tolerance was missed",
        };

    public static Table Choices(Solution solution)
    {
        var grid = solution.Problem.Grid;
        var method = solution.Method;
        var basis = solution.Multiscale is { } used ? $", {MethodTable.Name(used.Space)} space" : "";
        List<string[]> rows =
        [
            ["solver", MethodTable.Name(method.Solver) + basis],
            ["fine grid", $"{grid} cells, {grid.Whole.LongNodeCount} nodes"],
        ];
        if (solution.Multiscale is { } space)
        {
            var (coarse, least, most) = CoarseChoices.Of(space);
            rows.Add(["coarse grid", $"{string.Join(" x ", coarse)} cells, {space.Unknowns} unknowns"]);
            rows.Add(["eigenvectors", least == most ? $"{most} per cell" : $"{least} to {most} per cell"]);
            rows.Add(["layers", method.Layers?.ToString() ?? "auto"]);
        }
        if (method.Solver != Solver.Fine)
            rows.Add(["tolerance", Numbers.Format(method.Tolerance, "0.#####e+0", "none")]);
        if (solution.Ranks > 1)
            rows.Add(["ranks", Numbers.Whole(solution.Ranks)]);
        return new("Method", [], rows.ToArray(), Labels: 2);
    }

    public static Table Iterates(Solution solution) =>
        Table.Of(
            solution.Time is null ? "Active-set iterates" : "Active-set iterates of the last step",
            IterateFigures.Columns.Where(column => solution.Multiscale is not null || column.Name != "patches_solved"),
            Figures.Of(solution).Iterations
        );

    public static Table Refinement(Solution solution) =>
        new(
            "Refinement (a step's size estimates the relative energy error before it)",
            ["step", "active", "size", "seconds"],
            solution
                .Refinement.Raw()
                .Select(
                    (step, index) =>
                        new[]
                        {
                            Numbers.Whole(index + 1),
                            Numbers.Whole(step.Active),
                            Numbers.Rough(step.Size),
                            Numbers.Seconds(step.Seconds),
                        }
                )
                .ToArray()
        );

    public static Table Result(Solution solution)
    {
        var (least, greatest, contactNodes) = Figures.Totals(solution);
        List<string[]> rows =
        [
            ["outcome", Verdict(solution.Outcome)],
            ["u", $"{Numbers.General(least)} to {Numbers.General(greatest)}"],
            ["energy norm", Numbers.General(solution.EnergyNorm)],
            ["active nodes", $"{solution.Contact.ActiveCount} of {contactNodes}"],
            ["contact force", Numbers.General(solution.ContactForce)],
        ];
        rows.AddRange(Flow(solution));
        if (solution.ErrorEstimate is { } estimate)
            rows.Add(["error estimate", Numbers.Rough(estimate) + " (relative, energy norm)"]);
        if (solution.Comparison?.Errors is var (energy, l2, nodal))
            rows.Add([
                "error against fine",
                $"{Numbers.Rough(energy)} energy, {Numbers.Rough(l2)} L2, {Numbers.Rough(nodal)} nodal",
            ]);
        if (solution.Cycles is { } cycles)
            rows.Add(["multigrid cycles", Numbers.Whole(cycles)]);
        rows.AddRange(InTime(solution.Time));
        rows.Add(["solve time", Numbers.Seconds(solution.Trace.Seconds) + " s"]);
        return new(solution.Time is null ? "Result" : "Result at the last step", [], rows.ToArray(), Labels: 2);
    }

    private static IEnumerable<string[]> InTime(TimeSummary? time)
    {
        if (time is null)
            yield break;
        yield return
        [
            "steps",
            $"{time.History.Length} to t = {Numbers.General(time.History[^1].Time)}, each in {Numbers.Format(1000 * time.SecondsPerStep, "0.###")} ms",
        ];
        if (time.ErrorEstimate is { } estimate)
            yield return ["time error estimate", Numbers.Rough(estimate) + " (relative, from the step's length)"];
    }

    private static IEnumerable<string[]> Flow(Solution solution)
    {
        for (var side = 0; side < solution.Fluxes.Length; side++)
            if (solution.Fluxes[side] != 0)
                yield return [$"flux out of {KnownKeys.Sides[side]}", Numbers.General(solution.Fluxes[side])];
        if (solution.EffectiveKappa is { } kappa)
            yield return ["effective kappa", Numbers.General(kappa)];
        if (solution.Voids is { Cells: > 0 } voids)
            yield return ["voids", $"{voids.Cells} cells; {voids.LeftOut} solid cells that nothing holds are left out"];
    }

    public static Table Stages(Solution solution) =>
        new(
            "Stages that this run computed",
            ["stage", "seconds", "heap, MB"],
            StageTotal
                .Of(solution.Trace)
                .Select(total =>
                    new[] { total.Stage, Numbers.Seconds(total.Seconds), Numbers.Whole(total.HeapBytes / 1e6) }
                )
                .ToArray(),
            Labels: 1
        );
}
