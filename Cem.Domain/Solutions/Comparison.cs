using System.Collections.Immutable;

namespace Cem.Domain;

/// <summary>Errors relative to the fine solution.</summary>
/// <param name="Energy">In the energy norm.</param>
/// <param name="L2">In the L² norm.</param>
/// <param name="Nodal">In the Euclidean norm of the nodal values, which the paper calls L².</param>
public sealed record Errors(double Energy, double L2, double Nodal);

/// <summary>‖u_k − u*‖ / ‖u_(k−1) − u*‖, where u* is the run's last iterate; 0 once it is reached.</summary>
/// <param name="Energy">In the energy norm.</param>
/// <param name="Nodal">In the Euclidean norm of the nodal values.</param>
public sealed record Rates(double Energy, double Nodal);

/// <summary>A solution set against the fine solver's.</summary>
/// <param name="FineU">The fine solution's nodal values.</param>
/// <param name="Errors">Final against final.</param>
public sealed record Comparison(ImmutableArray<double> FineU, Errors Errors)
{
    /// <inheritdoc/>
    public bool Equals(Comparison? other) => other is not null && FineU.SameAs(other.FineU) && Errors == other.Errors;

    /// <inheritdoc/>
    public override int GetHashCode() => Errors.GetHashCode();
}
