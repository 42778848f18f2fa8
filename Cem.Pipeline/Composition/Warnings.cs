using Cem.Domain;
using Cem.Pipeline.Solvers;
using Cem.Pipeline.Staging;

namespace Cem.Pipeline.Composition;

/// <summary>What a user must act on before relying on a solution, and what is merely good to know.</summary>
internal static class Warnings
{
    public const double LargeError = 0.05;

    /// <summary>An error this small that refinement cannot lower is put down to rounding.</summary>
    private const double RoundingError = 1e-7;

    /// <summary>An eigenvalue under this part of a homogeneous cell's least positive one stands for a feature of the medium.</summary>
    private const double SmallEigenvalue = 0.5;

    public static IEnumerable<string> For(Solution solution, int? fixedFrom, double contrast)
    {
        var method = solution.Method;

        // Refinement leads to the same answer from either space.
        if (fixedFrom is { } k && method.Tolerance is null)
            yield return ChangeOfSpace(k);
        if (
            method is { Multiplier: Multiplier.Difference, Tolerance: null }
            && solution.Multiscale?.Space == Space.Fixed
        )
            yield return "The fixed space takes λ from its liftings' residuals, so method.multiplier = \"difference\" does not apply to it.";
        if (OfOutcome(solution, contrast) is { } warning)
            yield return warning;
    }

    public static IEnumerable<string> Notes(Solution solution, int? fixedFrom) =>
        fixedFrom is { } k && solution.Method.Tolerance is not null ? [ChangeOfSpace(k)] : [];

    private static string ChangeOfSpace(int k) =>
        $"The published iteration cycles on this problem, so it changed to the fixed space at k = {k}. Set method.space = \"fixed\" to start there.";

    private static string? OfOutcome(Solution solution, double contrast) =>
        solution.Outcome switch
        {
            Termination.Cycled =>
                "Not converged: the active sets cycle. The last iterate is kept. Set method.multiplier = \"residual\", with which the iteration always ends.",
            Termination.IterationLimit =>
                $"Not converged: the active set still changes at k = {solution.Method.MaxIterations}. The last iterate is kept. Raise method.max_iterations.",
            Termination.Stalled =>
                "Not converged: the active-set stage kept a set with which u passes the gap or λ is negative. The last iterate is kept. Correct that stage.",
            Termination.ToleranceMissed => MissedTolerance(solution, solution.ErrorEstimate!.Value)
                + (contrast > ContrastLimits.High ? "" : $" {Hope(solution)}"),
            _ when solution.ErrorEstimate > LargeError => LargeEstimate(solution, solution.ErrorEstimate.Value),
            _ => null,
        };

    private static string MissedTolerance(Solution solution, double estimate) =>
        $"The tolerance {Words.Number(solution.Method.Tolerance ?? Method.DefaultTolerance)} was missed: refinement got no further than an estimated error of {Words.Number(estimate, 2)}. The best result is kept.";

    private static string Hope(Solution solution) =>
        solution is { ErrorEstimate: < RoundingError, Method.Tolerance: not null }
            ? "Rounding allows no better; raise method.tolerance."
            : Remedy(solution);

    private static string LargeEstimate(Solution solution, double estimate) =>
        $"The estimated error is {Words.Number(Math.Round(100 * estimate))}% in the energy norm. "
        + (solution.Multiscale is null ? "" : "Set method.tolerance = 1e-4 to refine the answer. ")
        + Remedy(solution);

    private static string Remedy(Solution solution) =>
        solution switch
        {
            { Multiscale: { } space } => BetterSpace(space, solution.Method, solution.Problem.Grid.Dimension),
            { Method.Multiplier: Multiplier.Difference } => "Set method.multiplier = \"residual\".",
            _ =>
                "Double precision has run out: the contrast, or the cells' aspect ratio, is too high. If a tiny κ stands for a void, use 0.",
        };

    public static string BetterSpace(SpaceSummary space, Method method, int dimension)
    {
        var small = SmallEigenvalue * WeightedMass.UnitEigenvalue(dimension, method.Weight);
        var lacking = space.NextEigenvalues.Count(next => next < small);
        var moreFunctions = method.Eigenvectors?.Value is null
            ? "raise method.coarse"
            : "raise method.eigenvectors or set it to \"auto\"";
        var remedies = new List<string>();
        if (lacking > 0)
            remedies.Add($"{lacking} coarse cells leave out a small eigenvalue, so {moreFunctions}");
        remedies.Add($"raise method.layers above {method.Layers}");
        if (!method.SourceCorrector)
            remedies.Add("set method.source_corrector = true");
        return $"For a better space: {string.Join("; ", remedies)}.";
    }
}
