using System.Collections.Immutable;
using Cem.Domain;

namespace Cem.Pipeline;

/// <summary>One iterate, with every intermediate value that led to it. The multiscale ones are null for the fine solver.</summary>
public sealed class Step
{
    private readonly Lazy<double[]> u;

    internal Step(Iterate iterate, Trial trial, Termination? outcome)
    {
        (Iterate, Trial, Outcome) = (iterate, trial, outcome);
        u = new(() => trial.Scheme.Problem.Restore(trial.V.Value, trial.Contact.Active));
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

    internal Trial Trial { get; }

    internal MultiscaleScheme? Multiscale => Trial.Scheme as MultiscaleScheme;
}
