using System.Collections.Immutable;
using System.Runtime.CompilerServices;
using Cem.Domain;
using Cem.Pipeline.Numerics;
using LanguageExt;

namespace Cem.Pipeline;

/// <summary>The input of the reduced solve: find w with (Gw)_i = load_i wherever w_i is not held.</summary>
public sealed record ReducedRequest
{
    internal ReducedRequest(ReducedMatrix matrix, double[] load, bool[] held, double[] start) =>
        (Matrix, Load, Held, Start) = (matrix, load.Seal(), held.Seal(), start.Seal());

    /// <summary>G = ΨᵀAΨ.</summary>
    public ReducedMatrix Matrix { get; }

    /// <summary>Ψᵀ(b − An).</summary>
    public ImmutableArray<double> Load { get; }

    /// <summary>Which coefficients are prescribed: the liftings of active nodes, in the fixed space.</summary>
    public ImmutableArray<bool> Held { get; }

    /// <summary>The values of the held coefficients, and a first guess for the others.</summary>
    public ImmutableArray<double> Start { get; }

    /// <summary>The estimated relative energy error at which an iterative solver may stop.</summary>
    public double Tolerance { get; init; } = 1e-8;

    /// <summary>The preconditioner of the last solve, which is kept for as long as it works.</summary>
    internal ReducedFactor? Earlier { get; init; }
}

/// <summary>The solution of the reduced system.</summary>
/// <param name="Values">The weight of each basis function.</param>
public sealed record Coefficients(ImmutableArray<double> Values)
{
    internal ReducedFactor? Preconditioner { get; init; }

    /// <summary>How many functions the factorisation found to depend on others.</summary>
    internal int Dependent { get; init; }

    internal int Iterations { get; init; }
}

/// <summary>Solves directly while the matrix is small, and else by preconditioned conjugate gradients.</summary>
internal static class ReducedSolve
{
    private static readonly int[] MostSteps = [25, 100, 500, 100];

    public static Fin<Coefficients> Solve(ReducedRequest request, Executor executor)
    {
        var (matrix, held, w) = (request.Matrix, request.Held.Raw(), Vectors.Copy(request.Start.AsSpan()));
        using var scratch = Scratch.Open();
        var factor = request.Earlier ?? matrix.Factors.For(held, scratch, executor);
        if (factor.IsExact)
        {
            Mask(w, held, keep: true);
            var step = new double[w.Length];
            factor.Solve(Residual(request, w, executor), held, step, executor);
            Vectors.Add(w, 1, step);
            return new Coefficients(w.Seal()) { Dependent = factor.Dependent };
        }

        // An inherited preconditioner gets a short trial; then come this matrix's own, and stronger ones.
        var iterations = 0;
        for (var attempt = request.Earlier is null ? 1 : 0; attempt < MostSteps.Length; attempt++)
        {
            if (attempt > 1)
                factor = matrix.Factors.Stronger(held, isComplete: attempt == 3, executor);
            else if (attempt == 1 && request.Earlier is not null)
                factor = matrix.Factors.For(held, scratch, executor);
            if (ConjugateGradients(request, factor, w, attempt, ref iterations, executor))
                return new Coefficients(w.Seal())
                {
                    Preconditioner = factor.IsWorthInheriting ? factor : null,
                    Dependent = factor.Dependent,
                    Iterations = iterations,
                };
        }
        return Fault.At(
            "method",
            "the reduced system cannot be solved: the basis is close to linearly dependent, or the contrast is too high; use fewer eigenvectors or fewer coarse cells"
        );
    }

    [MethodImpl(Jit.Hot)]
    private static bool ConjugateGradients(
        ReducedRequest request,
        ReducedFactor factor,
        double[] w,
        int attempt,
        ref int iterations,
        Executor executor
    )
    {
        var (held, residual) = (request.Held.Raw(), Residual(request, w, executor));
        double[] preconditioned = new double[w.Length],
            direction = new double[w.Length],
            image = new double[w.Length];

        // w·Gw, near enough; the residual's product with its preconditioned self is near the error's energy.
        var (energy, previous) = (Math.Abs(Vectors.Dot(w, request.Load.AsSpan())), 0.0);

        for (var step = 0; step < MostSteps[attempt]; step++, iterations++)
        {
            factor.Solve(residual, held, preconditioned, executor);
            var error = Vectors.Dot(residual, preconditioned);
            if (error <= request.Tolerance * request.Tolerance * energy)
                return true;
            Vectors.Add(direction, 1, preconditioned, keep: step == 0 ? 0 : error / previous);
            request.Matrix.Multiply(direction, image, executor);
            Mask(image, held, keep: false);
            var length = error / Vectors.Dot(direction, image);
            // A very short first step shows an inherited preconditioner to be far too soft, as when contact begins.
            if (!(length > (step == 0 && attempt == 0 ? 0.02 : 0) && double.IsFinite(length)))
                return false;
            Vectors.Add(w, length, direction);
            Vectors.Add(residual, -length, image);
            (energy, previous) = (energy + length * error, error);
        }
        return false;
    }

    private static double[] Residual(ReducedRequest request, double[] w, Executor executor)
    {
        var residual = new double[w.Length];
        if (Vectors.Magnitude(w) > 0)
            request.Matrix.Multiply(w, residual, executor);
        Vectors.Add(residual, 1, request.Load.AsSpan(), keep: -1);
        Mask(residual, request.Held.Raw(), keep: false);
        return residual;
    }

    /// <summary>Zeroes the free entries if <paramref name="keep"/>, and else the held ones.</summary>
    [MethodImpl(Jit.Hot)]
    private static void Mask(double[] values, bool[] held, bool keep)
    {
        for (var i = 0; i < values.Length; i++)
            values[i] = held[i] == keep ? values[i] : 0;
    }
}
