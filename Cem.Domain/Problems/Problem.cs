using System.Collections.Immutable;

namespace Cem.Domain;

/// <summary>The Signorini problem −div(κ∇u) = f on a box, with u ≤ gap on its contact pieces.</summary>
/// <param name="Grid">The fine grid.</param>
/// <param name="Kappa">The coefficient κ.</param>
/// <param name="Source">The right-hand side f.</param>
/// <param name="Boundary">The boundary pieces, which must not overlap.</param>
public sealed record Problem(Grid Grid, Conductivity Kappa, Field Source, ImmutableArray<BoundaryPiece> Boundary)
{
    /// <summary>The course in time; null for a stationary problem.</summary>
    public Evolution? Time { get; init; }

    /// <inheritdoc/>
    public bool Equals(Problem? other) =>
        other is not null
        && (Grid, Kappa, Source, Time) == (other.Grid, other.Kappa, other.Source, other.Time)
        && Boundary.SequenceEqual(other.Boundary);

    /// <inheritdoc/>
    public override int GetHashCode() => HashCode.Combine(Grid, Kappa, Source);
}
