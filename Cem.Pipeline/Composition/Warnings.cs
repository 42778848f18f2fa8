using Cem.Domain;

namespace Cem.Pipeline;

/// <summary>What a user should know before relying on a solution, and what to change.</summary>
internal static class Warnings
{
    private const double LargeError = 0.05;

    public static IEnumerable<string> For(Solution solution, int? fixedFrom)
    {
        var method = solution.Method;
        if (fixedFrom is { } k)
            yield return $"The published iteration cycles on this problem, so it changed to the fixed space at k = {k}. Set method.space = \"fixed\" to start there.";
        if (method.Multiplier == Multiplier.Difference && solution.Multiscale?.Space == Space.Fixed)
            yield return "The fixed space takes λ from its liftings' residuals, so method.multiplier = \"difference\" does not apply to it.";
        if (solution.Outcome == Termination.Cycled)
            yield return "Not converged: the active sets cycle. The last iterate is kept. Set method.multiplier = \"residual\", with which the iteration always ends.";
        if (solution.Outcome == Termination.IterationLimit)
            yield return $"Not converged: the active set still changes at k = {method.MaxIterations}. The last iterate is kept. Raise method.max_iterations.";
        if (solution.Outcome == Termination.ToleranceMissed)
            yield return $"The tolerance {Words.Number(method.Tolerance!.Value)} was missed: refinement got no further than an estimated error of {Words.Number(solution.ErrorEstimate!.Value, 2)}. The best result is kept. "
                + (
                    solution.ErrorEstimate < 1e-7
                        ? "Rounding allows no better; raise method.tolerance."
                        : Remedy(solution)
                );
        else if (solution.ErrorEstimate > LargeError && solution.Converged)
            yield return $"The estimated error is {Words.Number(Math.Round(100 * solution.ErrorEstimate.Value))}% in the energy norm. "
                + (solution.Multiscale is null ? "" : "Set method.tolerance = 1e-4 to refine the answer. ")
                + Remedy(solution);
    }

    private static string Remedy(Solution solution)
    {
        var method = solution.Method;
        if (solution.Multiscale is not { } space)
            return method.Multiplier == Multiplier.Difference
                ? "Set method.multiplier = \"residual\"."
                : "The contrast is too high for double precision; lower it.";
        var unit = WeightedMass.UnitEigenvalue(solution.Problem.Grid.Dimension, method.Weight);
        var lacking = space.NextEigenvalues.Count(next => next < 0.5 * unit);
        var eigenvectors =
            lacking == 0
                ? ""
                : $"{lacking} coarse cells leave out a small eigenvalue, so {(method.Eigenvectors?.Value is null ? "raise method.coarse" : "raise method.eigenvectors or set it to \"auto\"")}; ";
        return $"For a better space: {eigenvectors}raise method.layers above {method.Layers}{(method.SourceCorrector ? "" : "; set method.source_corrector = true")}.";
    }
}
