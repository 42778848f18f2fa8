using System.Runtime.CompilerServices;
using Cem.Domain;
using Cem.Pipeline.Numerics;
using LanguageExt;

namespace Cem.Pipeline;

/// <summary>Runs an iteration to its end, establishes its accuracy, and sums it up as a <see cref="Solution"/>.</summary>
internal static class Solutions
{
    public static Fin<Solution> Solve(Setup setup) =>
        from history in History.Of(setup, keepValues: setup.Method.Compare)
        from answer in Assess(setup, history.Last)
        let solution = Summarise(setup, history, answer)
        from compared in setup.Method.Compare ? Comparisons.Add(setup, history, solution) : solution
        select compared;

    private static Fin<Answer> Assess(Setup setup, Step last)
    {
        var (method, answer) = (
            setup.Method,
            new Answer(last.Trial.V.Value, last.Trial.Contact, last.Outcome!.Value, null, [])
        );
        if (method.Tolerance is { } tolerance && answer.Outcome == Termination.Converged)
            return setup
                .Session.Run("refinement", () => Refinement.ToTolerance(last.Trial, method))
                .Map(refined => new Answer(
                    refined.Descent.V,
                    refined.Descent.Contact,
                    refined.IsSettled && refined.Remaining <= tolerance
                        ? Termination.Converged
                        : Termination.ToleranceMissed,
                    refined.Remaining ?? refined.Steps.TakeLast(20).Sum(step => step.Size),
                    [.. refined.Steps]
                ));
        return method.Estimate || method.Tolerance is not null
            ? setup.Session.Run("estimate", () =>
                Refinement.Estimate(last.Trial, method).Map(estimate => answer with { Estimate = estimate })
            )
            : answer;
    }

    private static Solution Summarise(Setup setup, History history, Answer answer)
    {
        var (problem, u) = (setup.Discrete, setup.Discrete.Restore(answer.V, answer.Contact.Active));
        var trace = setup.Session.Trace;
        var (kkt, force) = Conditions(problem.Boundary.Contact, answer.Contact, Vectors.Magnitude(u));
        var solution = new Solution(
            setup.Problem,
            setup.Method,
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
            EnergyNorm = problem.Matrix.EnergyNorm(u, setup.Session.Executor),
            ContactForce = force,
            ErrorEstimate = answer.Estimate,
            Iterations = history.Iterates.Seal(),
            Refinement = answer.Steps.Seal(),
            Multiscale = history.Last.Multiscale is { } scheme ? Describe(scheme) : null,
        };
        return solution with
        {
            Warnings = [.. problem.Boundary.Warnings, .. Warnings.For(solution, history.FixedFrom)],
        };
    }

    [MethodImpl(Jit.Hot)]
    private static (Kkt, double Force) Conditions(ContactNode[] nodes, ContactState state, double uSize)
    {
        double penetration = 0,
            negative = 0,
            product = 0,
            force = 0,
            lambdaSize = Vectors.Magnitude(state.Lambda.AsSpan());
        for (var i = 0; i < nodes.Length; i++)
        {
            var (excess, lambda) = (state.U[i] - nodes[i].Gap, state.Lambda[i]);
            (penetration, negative) = (Math.Max(penetration, excess), Math.Max(negative, -lambda));
            (product, force) = (Math.Max(product, Math.Abs(lambda * excess)), force + lambda * nodes[i].Area);
        }
        return (
            new Kkt(
                Refinement.Relative(penetration, uSize),
                Refinement.Relative(negative, lambdaSize),
                Refinement.Relative(product, lambdaSize * uSize)
            ),
            force
        );
    }

    private static SpaceSummary Describe(MultiscaleScheme scheme)
    {
        var (basis, mesh, spectra) = (scheme.Matrix!.Basis, scheme.Condensed.Mesh, scheme.Condensed.Space!.Cells.Raw());
        var sample = mesh.Counts.Number(mesh.Counts.X / 2, mesh.Counts.Y / 2, mesh.Counts.Z / 2);
        return new SpaceSummary
        {
            Space = scheme.Space,
            Unknowns = basis.Count,
            CoarseLines = mesh.Lines,
            Eigenvalues = Array.ConvertAll(spectra, cell => cell.Eigenvalues).Seal(),
            NextEigenvalues = Array.ConvertAll(spectra, cell => cell.Next).Seal(),
            SampleCell = sample,
            SampleFunction = basis.Function(basis.Starts[sample]),
        };
    }

    private sealed record Answer(
        double[] V,
        ContactState Contact,
        Termination Outcome,
        double? Estimate,
        RefinementStep[] Steps
    );
}
