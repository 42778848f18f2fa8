using System.Collections.Immutable;

namespace Cem.Domain;

/// <summary>What a solution keeps of its multiscale space.</summary>
public sealed record SpaceSummary
{
    internal SpaceSummary() { }

    /// <summary>The space in which the iteration ended.</summary>
    public Space Space { get; internal init; }

    /// <summary>The size of the reduced system, liftings included.</summary>
    public int Unknowns { get; internal init; }

    /// <summary>For each axis, the fine indices of the coarse grid's lines, from 0 to the number of fine cells.</summary>
    public ImmutableArray<ImmutableArray<int>> CoarseLines { get; internal init; } = [];

    /// <summary>For each coarse cell, x fastest, the eigenvalues whose eigenvectors were kept.</summary>
    public ImmutableArray<ImmutableArray<double>> Eigenvalues { get; internal init; } = [];

    /// <summary>For each coarse cell, the least eigenvalue that was left out; infinite if none was.</summary>
    public ImmutableArray<double> NextEigenvalues { get; internal init; } = [];

    /// <summary>A coarse cell in the middle of the domain.</summary>
    public int SampleCell { get; internal init; }

    /// <summary>The nodal values of the first basis function of <see cref="SampleCell"/>, to show its decay.</summary>
    public ImmutableArray<double> SampleFunction { get; internal init; } = [];
}
