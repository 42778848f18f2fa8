using System.Collections.Immutable;
using Cem.Domain;
using Cem.Pipeline.Solvers;

namespace Cem.Pipeline;

/// <summary>One iterate, with every intermediate value that led to it. The multiscale ones are null for the other solvers.</summary>
public sealed class Step
{
    private readonly Lazy<double[]> u;

    private Step(Iterate iterate, LinearSolution solution, Termination? outcome, Iteration? following)
    {
        Iterate = iterate;
        Solution = solution;
        Outcome = outcome;
        Following = following;
        u = new(() => solution.Scheme.Problem.Restore(solution.V.Value, solution.Contact.Active));
    }

    /// <summary>Its index, its state on the contact boundary and what it cost.</summary>
    public Iterate Iterate { get; }

    /// <summary>Why the iteration ends here; null if another step follows.</summary>
    public Termination? Outcome { get; }

    /// <summary>The nodal values, computed when first read.</summary>
    public ImmutableArray<double> U => u.Value.Seal();

    /// <summary>The coarse grid.</summary>
    public Mesh? Mesh => Multiscale?.Condensed.Mesh;

    /// <summary>The auxiliary space.</summary>
    public SpectralSpace? SpectralSpace => Multiscale?.Condensed.Space;

    /// <summary>Ψ.</summary>
    public Basis? Basis => ReducedMatrix?.Basis;

    /// <summary>n.</summary>
    public Correctors? Correctors => Multiscale?.Correctors;

    /// <summary>ΨᵀAΨ.</summary>
    public ReducedMatrix? ReducedMatrix => Multiscale?.Matrix;

    /// <summary>w.</summary>
    public Coefficients? Coefficients => Multiscale?.Coefficients;

    internal LinearSolution Solution { get; }

    /// <summary>What the next step starts from; null if this is the last.</summary>
    internal Iteration? Following { get; }

    internal MultiscaleScheme? Multiscale => Solution.Scheme as MultiscaleScheme;

    internal static Step Last(Iterate iterate, LinearSolution solution, Termination outcome) =>
        new(iterate, solution, outcome, null);

    internal static Step Before(Iteration following, Iterate iterate, LinearSolution solution) =>
        new(iterate, solution, null, following);
}
