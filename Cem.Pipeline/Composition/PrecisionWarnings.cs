using Cem.Domain;
using Cem.Pipeline.Solvers;

namespace Cem.Pipeline.Composition;

/// <summary>Says when double precision has run out, or may have.</summary>
internal static class PrecisionWarnings
{
    public static IEnumerable<string> For(Solution solution, CheckedAnswer result)
    {
        var contrast = result.Problem.Medium.Contrast;
        var isChecked = solution.Method.Solver == Solver.Fine || solution.Method.Tolerance is not null;
        var imbalance =
            $"The fluxes balance only to {Words.Number(result.Balance.Imbalance, 2)}, so they and the contact force are no more accurate than that.";
        var exhausted =
            $"At a contrast of {Words.Number(contrast, 2)} double precision has run out, so the result may be wrong whatever its estimate says. If a tiny κ stands for a void, use 0; otherwise keep the contrast under 1e10.";

        if (result.IsUnbalanced)
            yield return $"{imbalance} Lower method.tolerance, or use another solver.";
        if (
            contrast > (isChecked ? ContrastLimits.OfBalance : ContrastLimits.OfEstimate)
            || (solution.Outcome == Termination.ToleranceMissed && contrast > ContrastLimits.High)
        )
            yield return exhausted;
    }
}
