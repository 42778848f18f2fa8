using Cem.Domain;
using Cem.Pipeline.Solvers;

namespace Cem.Pipeline.Composition;

/// <summary>What a user must act on before relying on a run in time, and what is merely good to know.</summary>
internal static class TimeWarnings
{
    /// <summary>Advice on the number of steps aims at this error, as if the scheme were of first order, which impacts make it.</summary>
    private const double AimedError = 0.025;

    /// <summary>No balance of fluxes checks a step, so rounding is flagged from a lower contrast than in a stationary solve.</summary>
    private const double HighContrast = 1e11;

    /// <summary>The direct solver's rounding is reported if it is above this.</summary>
    private const double LargeRounding = 1e-3;

    public static IEnumerable<string> For(
        Solution solution,
        Body body,
        TimeAccuracy accuracy,
        TimeComparison? comparison
    )
    {
        if (accuracy.Unsettled is { } unsettled)
            yield return Unsettled(unsettled, solution.Method);
        if (OfSpace(solution, body) is { } ofSpace)
            yield return ofSpace;
        if (accuracy.OfStep > Warnings.LargeError)
            yield return OfStep(accuracy.OfStep.Value, accuracy.Missed, body);
        if (body.Medium.Contrast > HighContrast)
            yield return $"At a contrast of {Words.Number(body.Medium.Contrast, 2)} double precision may run out, so the result may be wrong whatever its estimates say. If a tiny κ stands for a void, use 0; otherwise keep the contrast under 1e10.";
        if (body.Medium.Voids.LeftOut > 0 && Array.Exists(Loads(body.Problem), load => load.Field.Moves))
            yield return $"{body.Medium.Voids.LeftOut} solid cells are left out, as nothing holds them at the first step, and any later load on them is lost. Give them a capacity or a density, or set κ to 0 there.";
        if (comparison is { Converged: false })
            yield return "The fine run did not converge at every step, so the errors are against its last iterates.";
    }

    public static IEnumerable<string> Notes(Solution solution, Body body)
    {
        if (body.Dynamics == Dynamics.Static && body.Evolution.Initial != Field.Constant(0))
            yield return "time.initial has no effect: with no capacity and no density, each step is a stationary problem.";
        if (solution.Multiscale is null)
            yield break;
        var unsplit = TimeChecks.Data(body.Problem).Where(named => named.Field.Separate().Rest is not null);
        foreach (var key in unsplit.Select(named => named.Key).Distinct())
            yield return $"{key} is not a sum of terms g(t)*f(x, y, z), so it is evaluated on the fine grid at every step. The result is right, but slower; written as such a sum, it would be projected only once.";
    }

    private static NamedField[] Loads(Problem problem) =>
        [
            new("source", problem.Source),
            .. MovingLoad.FluxPieces(problem).Select(piece => new NamedField(TimeChecks.KeyOf(piece), piece.Value)),
        ];

    private static string Unsettled(UnsettledStep unsettled, Method method) =>
        unsettled.Outcome == Termination.IterationLimit
            ? $"Not converged: at step {unsettled.Step} the active set still changes at k = {method.MaxIterations}. The run went on from the last iterate. Raise method.max_iterations."
            : $"Not converged: at step {unsettled.Step} the active-set stage kept a set with which u passes the gap or λ is negative. The run went on from it. Correct that stage.";

    private static string? OfSpace(Solution solution, Body body)
    {
        var estimate = solution.ErrorEstimate ?? 0;
        var isMissed = estimate > solution.Method.Tolerance;
        var missed = isMissed ? $"The tolerance {Words.Number(solution.Method.Tolerance!.Value)} was missed. " : "";
        if (solution.Multiscale is not { } space)
            return isMissed || (solution.Method.Solver == Solver.Fine && estimate > LargeRounding)
                ? $"{missed}The errors of the steps' solves may add up to {Words.Number(estimate, 2)}, and rounding allows no better. Raise method.tolerance, or lower the contrast."
                : null;
        if (!isMissed && estimate <= Warnings.LargeError)
            return null;
        var remedy =
            body.Dynamics == Dynamics.Waves
                ? "Impacts and sudden loads make waves shorter than a coarse cell, which the space cannot hold; else raise method.coarse."
                : Warnings.BetterSpace(space, solution.Method, body.Medium.Grid.Dimension);
        return $"{missed}The estimated error of the reduced model is {Percent(estimate)} in the energy norm. Set method.solver = \"auto\" to solve on the fine grid. {remedy}";
    }

    private static string OfStep(double estimate, MissedData? missed, Body body)
    {
        var steps = Words.Number(body.Evolution.Steps * Math.Ceiling(Math.Min(estimate, 1) / AimedError), digits: 12);
        var cause = missed is null ? "" : $" {missed.Key} changes faster than the steps can follow.";
        var impacts =
            body.Dynamics == Dynamics.Waves
                ? " Impacts and sudden loads make waves as short as a fine cell, so this error falls slowly; a capacity damps them."
                : "";
        return $"The estimated error from the step's length is {Percent(estimate)} in the energy norm.{cause} Raise time.steps, to {steps} or more.{impacts}";
    }

    private static string Percent(double part) => $"{Words.Number(100 * part, 3)}%";
}
