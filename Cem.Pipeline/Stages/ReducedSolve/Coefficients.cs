using System.Collections.Immutable;
using Cem.Domain;
using Cem.Pipeline.Staging;

namespace Cem.Pipeline;

/// <summary>The solution of the reduced system.</summary>
/// <param name="Values">The weight of each basis function.</param>
public sealed record Coefficients(ImmutableArray<double> Values)
{
    internal ReducedFactor? Preconditioner { get; init; }

    /// <summary>How many functions the factorisation found to depend on others.</summary>
    internal int Dependent { get; init; }

    internal int Iterations { get; init; }

    /// <inheritdoc/>
    public bool Equals(Coefficients? other) => other is not null && Values.SameAs(other.Values);

    /// <inheritdoc/>
    public override int GetHashCode() => Sequences.HashBits(Values.AsSpan());
}
