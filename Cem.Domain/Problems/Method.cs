using System.Collections.Immutable;
using System.Globalization;

namespace Cem.Domain;

/// <summary>Which solver runs.</summary>
public enum Solver
{
    /// <summary>CEM-GMsFEM.</summary>
    Multiscale,

    /// <summary>A direct solve on the fine grid.</summary>
    Fine,

    /// <summary>Matrix-free multigrid on the fine grid, to <see cref="Method.Tolerance"/>.</summary>
    Multigrid,

    /// <summary>The fastest of the others that meets <see cref="Method.Tolerance"/>. The solution's method names it.</summary>
    Auto,
}

/// <summary>How the multiscale space treats contact nodes.</summary>
public enum Space
{
    /// <summary>The published method: the basis vanishes on the active set, and is renewed when that changes.</summary>
    Rebuilt,

    /// <summary>One basis for every active set, with a lifting for each contact node.</summary>
    Fixed,
}

/// <summary>How λ is read from u.</summary>
public enum Multiplier
{
    /// <summary>The residual b − Au over the node's area.</summary>
    Residual,

    /// <summary>The paper's one-sided difference, which is first-order accurate and can cycle.</summary>
    Difference,
}

/// <summary>The weight of the mass matrix in the spectral problem.</summary>
public enum Weight
{
    /// <summary>12 Σ κ_aa / H_a².</summary>
    Uniform,

    /// <summary>(2^d − 1) Σ ∇η·κ∇η over the coarse cell's vertex functions η.</summary>
    Lagrange,
}

/// <summary>A whole number, or the request to choose it.</summary>
public readonly record struct Count
{
    private Count(int value) => Value = value;

    /// <summary>Let the pipeline choose.</summary>
    public static Count Auto => default;

    /// <summary>The number; null when it is to be chosen.</summary>
    public int? Value { get; }

    /// <summary>Exactly this many.</summary>
    public static implicit operator Count(int value) => new(value);

    /// <inheritdoc/>
    public override string ToString() => Value?.ToString(CultureInfo.InvariantCulture) ?? "auto";
}

/// <summary>
/// How to solve: the <c>[method]</c> table of a problem file. Name any of <see cref="Coarse"/>, <see cref="Eigenvectors"/>
/// and <see cref="Layers"/> to get that discretisation unrefined; name none and <see cref="Tolerance"/> defaults to 1e-4.
/// </summary>
public sealed record Method
{
    /// <summary>The tolerance of a method that names neither one nor a discretisation.</summary>
    internal const double DefaultTolerance = 1e-4;

    /// <summary>The solver. The fine one ignores the multiscale settings.</summary>
    public Solver Solver
    {
        get;
        init
        {
            field = value;
            NamesSolver = true;
        }
    } = Solver.Multiscale;

    /// <summary>Coarse cells per axis: one number for all axes, one for each, or empty to have them chosen.</summary>
    public ImmutableArray<int> Coarse { get; init; } = [];

    /// <summary>Eigenvectors per coarse cell; chosen from each cell's spectrum if null or <see cref="Count.Auto"/>.</summary>
    public Count? Eigenvectors { get; init; }

    /// <summary>Layers of coarse cells round each cell's patch; chosen if null or <see cref="Count.Auto"/>.</summary>
    public Count? Layers { get; init; }

    /// <summary>Refine until the estimated relative energy error is below this.</summary>
    public double? Tolerance { get; init; }

    /// <summary>Whether to estimate the error.</summary>
    public bool Estimate { get; init; } = true;

    /// <summary>The multiscale space. The rebuilt one gives way to the fixed one if its iteration cycles.</summary>
    public Space Space { get; init; } = Space.Rebuilt;

    /// <summary>Whether the correctors take the volume load too.</summary>
    public bool SourceCorrector { get; init; }

    /// <summary>The multiplier. The fixed space and refinement always use the residual.</summary>
    public Multiplier Multiplier { get; init; } = Multiplier.Residual;

    /// <summary>The spectral problem's weight.</summary>
    public Weight Weight { get; init; } = Weight.Uniform;

    /// <summary>The constant in λ + c(u − gap) &gt; 0. It must be positive, and changes nothing.</summary>
    public double C { get; init; } = 10;

    /// <summary>The greatest index k of an iterate.</summary>
    public int MaxIterations { get; init; } = 100;

    /// <summary>Whether to run the fine solver too, and report errors and rates against it.</summary>
    public bool Compare { get; init; }

    /// <summary>Whether <see cref="Solver"/> was set. Only a solver that is merely the default may give way to another.</summary>
    internal bool NamesSolver { get; private init; }

    /// <inheritdoc/>
    public bool Equals(Method? other) =>
        other is not null
        && Coarse.SameAs(other.Coarse)
        && (Solver, Eigenvectors, Layers) == (other.Solver, other.Eigenvectors, other.Layers)
        && (Space, Multiplier, Weight) == (other.Space, other.Multiplier, other.Weight)
        && (Estimate, SourceCorrector, Compare) == (other.Estimate, other.SourceCorrector, other.Compare)
        && Nullable.Equals(Tolerance, other.Tolerance)
        && C.Equals(other.C)
        && MaxIterations == other.MaxIterations;

    /// <inheritdoc/>
    public override int GetHashCode() => HashCode.Combine(Solver, Sequences.HashBits(Coarse.AsSpan()), Space);
}
