using Cem.Domain;
using Cem.Pipeline.Discretisation;
using Cem.Pipeline.Numerics;
using Cem.Pipeline.Solvers;
using Cem.Pipeline.Staging;
using LanguageExt;

namespace Cem.Pipeline.Composition;

/// <summary>Runs an iteration to its end, establishes its accuracy, and sums it up as a <see cref="Solution"/>.</summary>
internal static class Solutions
{
    public static Fin<Solution> Solve(Setup setup) =>
        from answer in CheckedAnswer.Of(setup.Job, keepValues: setup.Choice.Reference is not null)
        let solution = Summarise(setup, answer)
        from compared in setup.Choice.Reference is { } reference
            ? Comparisons.Add(setup, reference, answer.History, solution)
            : solution
        select compared.WithTotals(setup.Session.Pipeline.Ranks);

    private static Solution Summarise(Setup setup, CheckedAnswer result)
    {
        var (history, answer, balance) = result;
        var problem = result.Problem;
        var u = problem.Restore(answer.V, answer.Contact.Active);
        var trace = setup.Session.Trace;

        var kkt = ContactConditions.Violations(
            problem,
            answer.Contact,
            answer.V,
            problem.Ranks.Greatest(Vectors.MagnitudeOfNumbers(u)),
            balance.EnergyNorm
        );
        var solution = new Solution(
            setup.Problem,
            setup.Job.Method,
            answer.Contact,
            kkt,
            trace with
            {
                Seconds = trace.Seconds - history.ExtraSeconds,
            }
        )
        {
            Outcome = answer.Outcome,
            U = u.Seal(),
            ContactNodes = problem.Boundary.Contact.Seal(),
            EnergyNorm = balance.EnergyNorm,
            Fluxes = balance.Fluxes.Seal(),
            EffectiveKappa = balance.EffectiveKappa(problem, answer.Contact),
            Voids = problem.Medium.Voids,
            ContactForce = ContactConditions.Force(problem, answer.Contact),
            ErrorEstimate = answer.Estimate,
            Iterations = [.. history.Iterates],
            Refinement = answer.Steps,
            Cycles = answer.Cycles,
            Multiscale = history.Last.Multiscale is { } scheme ? Describe(scheme) : null,
        };
        return solution with
        {
            Warnings =
            [
                .. problem.Boundary.Warnings,
                .. Warnings.For(solution, history.FixedFrom, problem.Medium.Contrast),
                .. PrecisionWarnings.For(solution, result),
            ],
            Notes = [.. setup.Choice.Notes, .. Warnings.Notes(solution, history.FixedFrom)],
        };
    }

    public static SpaceSummary Describe(MultiscaleScheme scheme)
    {
        var basis = scheme.Matrix!.Basis;
        var mesh = scheme.Condensed.Mesh;
        var spectra = scheme.Condensed.Space!.Cells.Raw();
        var middle = mesh.Counts.Number(mesh.Counts.X / 2, mesh.Counts.Y / 2, mesh.Counts.Z / 2);
        var sample = Math.Min(basis is CemBasis standard ? standard.Starts[middle] : basis.Count / 2, basis.Count - 1);
        return new SpaceSummary
        {
            Space = scheme.Space,
            Unknowns = basis.Count,
            CoarseLines = mesh.Lines,
            Eigenvalues = Array.ConvertAll(spectra, cell => cell.Eigenvalues).Seal(),
            NextEigenvalues = Array.ConvertAll(spectra, cell => cell.Next).Seal(),
            SampleCell = basis.CellOf(sample),
            SampleFunction = basis.Function(sample),
        };
    }
}
