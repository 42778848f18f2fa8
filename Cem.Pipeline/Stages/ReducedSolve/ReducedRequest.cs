using System.Collections.Immutable;
using System.Runtime.CompilerServices;
using Cem.Domain;
using Cem.Pipeline.Discretisation;
using Cem.Pipeline.Numerics;
using Cem.Pipeline.Staging;
using LanguageExt.Common;

namespace Cem.Pipeline;

/// <summary>The input of the reduced solve: find w with (Gw)_i = load_i wherever w_i is not held.</summary>
public sealed record ReducedRequest
{
    /// <summary>Projects a problem on a basis: assembles ΨᵀAΨ and Ψᵀ(b − An).</summary>
    /// <param name="problem">The problem that the basis was built for.</param>
    /// <param name="basis">Ψ.</param>
    /// <param name="correctors">n.</param>
    /// <param name="active">The active set, whose liftings the fixed space holds at the gap.</param>
    /// <param name="executor">Runs the loops.</param>
    /// <exception cref="ArgumentException">The parts belong to different problems or active sets.</exception>
    public ReducedRequest(
        FineProblem problem,
        Basis basis,
        Correctors correctors,
        ImmutableArray<bool> active,
        Executor executor
    )
        : this(
            ReducedMatrix.Of(Fitting(basis, problem.Discrete, correctors, active), null, executor),
            ReducedLoad.Of(basis, problem.Discrete.Load, correctors.Values.Raw(), null, executor),
            active,
            problem.Discrete.Gaps,
            guess: null
        ) => Assembled = new Parts(problem.Discrete, correctors, active);

    internal ReducedRequest(
        ReducedMatrix matrix,
        ReducedLoad load,
        ImmutableArray<bool> active,
        double[] heldValues,
        Coefficients? guess
    )
    {
        var liftings = matrix.Basis.LiftingOf;
        var held = new bool[matrix.Size];
        var start = guess?.Values.Length == matrix.Size ? Vectors.Copy(guess.Values.AsSpan()) : new double[matrix.Size];
        for (var i = 0; i < liftings.Length; i++)
        {
            held[liftings[i]] = active[i];
            if (active[i])
                start[liftings[i]] = heldValues[i];
        }
        Matrix = matrix;
        Load = load.Values.Seal();
        Held = held.Seal();
        Start = start.Seal();
    }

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

    /// <summary>Where factors of the matrix are kept for later solves, if anywhere.</summary>
    internal ReducedFactorCache? Factors { get; init; }

    /// <summary>What the system was projected from.</summary>
    internal Parts? Assembled { get; init; }

    /// <inheritdoc/>
    public bool Equals(ReducedRequest? other) =>
        other is not null
        && Matrix == other.Matrix
        && Load.SameAs(other.Load)
        && Held.SameAs(other.Held)
        && Start.SameAs(other.Start)
        && Tolerance.Equals(other.Tolerance);

    /// <inheritdoc/>
    public override int GetHashCode() => Matrix.GetHashCode();

    /// <summary>Why these coefficients cannot be this system's solution; null if they can.</summary>
    internal Error? Misfit(Coefficients coefficients)
    {
        var w = coefficients.Values.Raw();
        if (w.Length != Load.Length || !double.IsFinite(Vectors.Magnitude(w)))
            return Fault.At(
                "reduced solve",
                $"must give {Load.Length} finite coefficients; are the data too large for double precision?"
            );
        var allowed = Rounding.Prescribed * Vectors.Magnitude(w);
        foreach (var lifting in Matrix.Basis.LiftingOf)
            if (Held[lifting] && Math.Abs(w[lifting] - Start[lifting]) > allowed)
                return Fault.At(
                    "reduced solve",
                    $"must leave the held coefficients at their values in Start, but moved number {lifting}"
                );
        return null;
    }

    /// <summary>The held coefficients, and zero for the others.</summary>
    [MethodImpl(Jit.Hot)]
    internal double[] HeldValues()
    {
        var w = new double[Start.Length];
        foreach (var lifting in Matrix.Basis.LiftingOf)
            w[lifting] = Held[lifting] ? Start[lifting] : 0;
        return w;
    }

    /// <summary>load − Gw, with zero for the held coefficients.</summary>
    internal double[] Residual(double[] w, Executor executor)
    {
        var residual = new double[w.Length];
        if (Vectors.Magnitude(w) > 0)
            Matrix.Multiply(w, residual, executor);
        Vectors.Add(residual, 1, Load.AsSpan(), keep: -1);
        ClearHeld(residual);
        return residual;
    }

    [MethodImpl(Jit.Hot)]
    internal void ClearHeld(double[] values)
    {
        foreach (var lifting in Matrix.Basis.LiftingOf)
            if (Held[lifting])
                values[lifting] = 0;
    }

    private static Basis Fitting(
        Basis basis,
        DiscreteProblem problem,
        Correctors correctors,
        ImmutableArray<bool> active
    )
    {
        if (!basis.Patches.Condensed.Matrix.SameAs(problem.Matrix))
            throw new ArgumentException("The basis is for another grid, κ or kinds of boundary.", nameof(basis));
        if (
            active.Raw().Length != basis.Held.Length
            || basis.Space == Space.Rebuilt && !active.SameAs(basis.Held.Seal())
        )
            throw new ArgumentException("The basis is for another active set.", nameof(active));
        if (new CorrectorRequest(problem, basis).Misfit(correctors) is { } fault)
            throw new ArgumentException(fault.Message, nameof(correctors));
        return basis;
    }

    internal sealed record Parts(DiscreteProblem Problem, Correctors Correctors, ImmutableArray<bool> Active);
}
