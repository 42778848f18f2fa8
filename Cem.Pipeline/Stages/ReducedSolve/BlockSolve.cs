using Cem.Domain;
using Cem.Pipeline.Numerics;
using LanguageExt;

namespace Cem.Pipeline.Staging;

/// <summary>Solves directly while the matrix is small, and else by preconditioned conjugate gradients.</summary>
internal static class BlockSolve
{
    /// <summary>A shorter first step shows an inherited preconditioner to be far too soft, as when contact begins.</summary>
    private const double LeastInheritedStep = 0.02;

    /// <summary>The preconditioners in the order in which they are tried, each with the steps that it is worth.</summary>
    private static readonly Attempt[] Attempts =
    [
        new(Source.Inherited, MostSteps: 25),
        new(Source.Own, MostSteps: 100),
        new(Source.WithFarCouplings, MostSteps: 500),
        new(Source.Complete, MostSteps: 100),
    ];

    private enum Source
    {
        Inherited,
        Own,
        WithFarCouplings,
        Complete,
    }

    public static Fin<Coefficients> Solve(BlockMatrix matrix, ReducedRequest request, Executor executor)
    {
        using var scratch = Scratch.Open();
        var held = request.Held.Raw();
        var factors = request.Factors ?? new ReducedFactorCache(matrix);
        var w = Vectors.Copy(request.Start.AsSpan());
        var steps = 0;
        foreach (var attempt in Attempts)
        {
            var factor = attempt.Source switch
            {
                Source.Inherited => request.Earlier,
                Source.Own => factors.For(held, scratch, executor),
                _ => factors.Stronger(held, isComplete: attempt.Source == Source.Complete, executor),
            };
            if (factor is null)
                continue;
            if (factor.IsExact && steps == 0)
                return Directly(request, factor, executor);
            var outcome = Iterate(request, factor, attempt, w, executor);
            steps += outcome.Steps;
            if (outcome.Converged)
                return new Coefficients(w.Seal())
                {
                    Preconditioner = factor.IsWorthInheriting ? factor : null,
                    Dependent = factor.Dependent,
                    Iterations = steps,
                };
        }
        return Fault.At(
            "method",
            "the reduced system cannot be solved: the basis is close to linearly dependent, or the contrast is too high; use fewer eigenvectors or fewer coarse cells. If a tiny κ stands for a void, use 0"
        );
    }

    private static Coefficients Directly(ReducedRequest request, ReducedFactor factor, Executor executor)
    {
        var w = request.HeldValues();
        var step = new double[w.Length];
        factor.Solve(request.Residual(w, executor), request.Held.Raw(), step, executor);
        Vectors.Add(w, 1, step);
        return new Coefficients(w.Seal()) { Dependent = factor.Dependent };
    }

    private static KrylovOutcome Iterate(
        ReducedRequest request,
        ReducedFactor factor,
        Attempt attempt,
        double[] w,
        Executor executor
    )
    {
        var method = new ConjugateGradients(request.Tolerance, attempt.MostSteps)
        {
            LeastFirstStep = attempt.Source == Source.Inherited ? LeastInheritedStep : 0,
        };
        var roughEnergy = Math.Abs(Vectors.Dot(w, request.Load.AsSpan()));
        return method.Solve(new FreeSystem(request, factor, executor), w, request.Residual(w, executor), roughEnergy);
    }

    private sealed record Attempt(Source Source, int MostSteps);

    /// <summary>The reduced system without its held coefficients.</summary>
    private sealed class FreeSystem(ReducedRequest request, ReducedFactor factor, Executor executor)
        : IPreconditionedSystem
    {
        public void Multiply(double[] x, double[] image)
        {
            request.Matrix.Multiply(x, image, executor);
            request.ClearHeld(image);
        }

        public void Precondition(double[] residual, double[] correction) =>
            factor.Solve(residual, request.Held.Raw(), correction, executor);
    }
}
