using System.Runtime.CompilerServices;

namespace Cem.Pipeline.Numerics;

/// <summary>A symmetric positive definite system, known only by what it does to a vector.</summary>
internal interface IPreconditionedSystem
{
    /// <summary>image := A·x.</summary>
    void Multiply(double[] x, double[] image);

    /// <summary>correction :≈ A⁻¹·residual.</summary>
    void Precondition(double[] residual, double[] correction);
}

/// <summary>How a Krylov solve ended.</summary>
internal sealed record KrylovOutcome(bool Converged, int Steps);

/// <summary>Preconditioned conjugate gradients.</summary>
/// <param name="Tolerance">The estimated relative energy error at which to stop.</param>
/// <param name="MostSteps">When to give up.</param>
internal sealed record ConjugateGradients(double Tolerance, int MostSteps)
{
    /// <summary>Gives up at once if the first step is no longer than this multiple of its correction.</summary>
    public double LeastFirstStep { get; init; }

    /// <summary>Improves <paramref name="x"/> in place, and keeps <paramref name="residual"/> up to date.</summary>
    /// <param name="system">The matrix and its preconditioner.</param>
    /// <param name="x">The first guess.</param>
    /// <param name="residual">Its residual.</param>
    /// <param name="energy">About x·Ax.</param>
    [MethodImpl(Jit.Hot)]
    public KrylovOutcome Solve(IPreconditionedSystem system, double[] x, double[] residual, double energy)
    {
        var correction = new double[x.Length];
        var direction = new double[x.Length];
        var image = new double[x.Length];
        var previousError = 0.0;
        for (var step = 0; step < MostSteps; step++)
        {
            system.Precondition(residual, correction);

            // With a good preconditioner this is near the error's energy.
            var error = Vectors.Dot(residual, correction);
            if (error <= Tolerance * Tolerance * energy)
                return new KrylovOutcome(Converged: true, step);
            Vectors.Add(direction, 1, correction, keep: step == 0 ? 0 : error / previousError);
            system.Multiply(direction, image);
            var length = error / Vectors.Dot(direction, image);
            var leastLength = step == 0 ? LeastFirstStep : 0;
            if (!(length > leastLength && double.IsFinite(length)))
                return new KrylovOutcome(Converged: false, step);
            Vectors.Add(x, length, direction);
            Vectors.Add(residual, -length, image);
            energy += length * error;
            previousError = error;
        }
        return new KrylovOutcome(Converged: false, MostSteps);
    }
}
