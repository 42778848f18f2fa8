using System.Collections.Immutable;
using System.Runtime.InteropServices;

namespace Cem.Domain;

/// <summary>A node at which u is bounded by a gap.</summary>
/// <param name="Node">Its number in the grid.</param>
/// <param name="Area">Its share of the area of the contact faces round it.</param>
/// <param name="Gap">The bound on u.</param>
public readonly record struct ContactNode(int Node, double Area, double Gap)
{
    /// <summary>Which way the gap bounds u. Of a node that has both bounds, this is the one that is enforced.</summary>
    public Bound Bound { get; init; }

    /// <summary>1 for an upper bound, and −1 for a lower one.</summary>
    internal double Sign => Bound == Bound.Upper ? 1 : -1;

    /// <summary>How far a value lies beyond the gap; negative if it is clear of it.</summary>
    public double Penetration(double u) => Sign * (u - Gap);
}

/// <summary>The state of the contact boundary, with one entry per contact node.</summary>
/// <param name="Active">Whether u was held at the gap.</param>
/// <param name="U">The value of u.</param>
/// <param name="Lambda">The multiplier λ, a flux density; 0 on inactive nodes.</param>
public sealed record ContactState(ImmutableArray<bool> Active, ImmutableArray<double> U, ImmutableArray<double> Lambda)
{
    /// <summary>The size of the active set; in a solution that is spread over ranks, on all of them.</summary>
    public int ActiveCount => Active.Length - MemoryMarshal.AsBytes(Active.AsSpan()).Count((byte)0) + ActiveElsewhere;

    internal int ActiveElsewhere { get; init; }

    /// <inheritdoc/>
    public bool Equals(ContactState? other) =>
        other is not null && Active.SameAs(other.Active) && U.SameAs(other.U) && Lambda.SameAs(other.Lambda);

    /// <inheritdoc/>
    public override int GetHashCode() => Sequences.HashBits(Active.AsSpan());
}

/// <summary>The greatest violation of each contact condition, relative to the greatest |u| and |λ|.</summary>
/// <param name="Penetration">Of u ≤ gap.</param>
/// <param name="NegativeMultiplier">Of λ ≥ 0.</param>
/// <param name="Complementarity">
/// Of λ(u − gap) = 0, with λ taken from the residual b − Au at every contact node. It is as small as the fine-grid
/// equations are exact there, so an unrefined multiscale solution shows its error here.
/// </param>
public sealed record Kkt(double Penetration, double NegativeMultiplier, double Complementarity);
