using System.Collections.Immutable;
using Cem.Domain;
using LanguageExt;

namespace Cem.Pipeline;

/// <summary>A way to solve the linear problem of an active set. Each solve hands on a scheme that knows what it computed.</summary>
internal abstract record Scheme(Session Session, DiscreteProblem Problem)
{
    /// <summary>Whether the iteration minimises one convex energy, so that single pivots are sure to end it.</summary>
    public abstract bool IsConvex { get; }

    /// <summary>A convex scheme to go on with if this one cycles.</summary>
    public virtual Scheme? Fallback => null;

    /// <summary>The factor by which an error may exceed the step that its correction gives; 1 for an exact solver.</summary>
    public abstract double Blur();

    /// <summary>Solves with u at the gap on the active nodes.</summary>
    public abstract Fin<Trial> Solve(ImmutableArray<bool> active);

    /// <summary>Approximates A⁻¹·residual, with zero on the Dirichlet and active nodes.</summary>
    public abstract Fin<Correction> Correct(double[] residual, ImmutableArray<bool> active);
}

/// <summary>The solution for one active set.</summary>
/// <param name="Contact">Its state on the contact boundary.</param>
/// <param name="V">u − level at every node, computed only if it is asked for.</param>
/// <param name="RoughV">A stand-in for <paramref name="V"/> of about its size, which may be cheaper.</param>
/// <param name="PatchesSolved">The number of coarse cells whose basis was renewed.</param>
/// <param name="Scheme">The scheme for the next solve.</param>
internal sealed record Trial(
    ContactState Contact,
    Lazy<double[]> V,
    Lazy<double[]> RoughV,
    int PatchesSolved,
    Scheme Scheme
);

internal sealed record Correction(double[] Values, Scheme Scheme);
