namespace Cem.Domain;

/// <summary>A side of the box.</summary>
public enum Side
{
    /// <summary>x = 0.</summary>
    XMin,

    /// <summary>The far side along x.</summary>
    XMax,

    /// <summary>y = 0.</summary>
    YMin,

    /// <summary>The far side along y.</summary>
    YMax,

    /// <summary>z = 0.</summary>
    ZMin,

    /// <summary>The far side along z.</summary>
    ZMax,
}

/// <summary>What a boundary piece prescribes.</summary>
public enum BoundaryKind
{
    /// <summary>κ∇u·n + αu = p: Neumann when α = 0, else Robin.</summary>
    Flux,

    /// <summary>u = g.</summary>
    Dirichlet,

    /// <summary>u ≤ gap, λ = −κ∇u·n ≥ 0 and λ(u − gap) = 0.</summary>
    Contact,
}

/// <summary>Which way a gap bounds u.</summary>
public enum Bound
{
    /// <summary>u ≤ gap, with λ = −κ∇u·n ≥ 0.</summary>
    Upper,

    /// <summary>u ≥ gap, with λ = κ∇u·n ≥ 0.</summary>
    Lower,
}

/// <summary>A condition on a side, or on part of one. Faces that no piece covers have no flux.</summary>
public sealed record BoundaryPiece
{
    private BoundaryPiece(Side side, BoundaryKind kind, Field value, Field? transfer)
    {
        Side = side;
        Kind = kind;
        Value = value;
        Transfer = transfer;
    }

    /// <summary>u = value.</summary>
    public static BoundaryPiece Dirichlet(Side side, Field value) => new(side, BoundaryKind.Dirichlet, value, null);

    /// <summary>u ≤ gap, or u ≥ gap if <see cref="Bound"/> is set. An infinite gap never touches.</summary>
    public static BoundaryPiece Contact(Side side, Field gap) => new(side, BoundaryKind.Contact, gap, null);

    /// <summary>κ∇u·n = flux.</summary>
    public static BoundaryPiece Neumann(Side side, Field flux) => new(side, BoundaryKind.Flux, flux, null);

    /// <summary>κ∇u·n + transfer·u = flux, with transfer ≥ 0.</summary>
    public static BoundaryPiece Robin(Side side, Field transfer, Field flux) =>
        new(side, BoundaryKind.Flux, flux, transfer);

    /// <summary>The side that the piece lies on.</summary>
    public Side Side { get; init; }

    /// <summary>The kind of condition.</summary>
    public BoundaryKind Kind { get; }

    /// <summary>The Dirichlet value g, the gap or the flux p.</summary>
    public Field Value { get; init; }

    /// <summary>The Robin coefficient α; null on other pieces.</summary>
    public Field? Transfer { get; }

    /// <summary>The piece holds the faces at whose centre this is not 0; null is the whole side.</summary>
    public Field? Where { get; init; }

    /// <summary>Which way a contact piece bounds u.</summary>
    public Bound Bound { get; init; }

    internal int Axis => (int)Side / 2;

    internal bool IsUpper => (int)Side % 2 == 1;

    /// <summary>The side's key in a problem file.</summary>
    internal string Key => $"boundary.{"xyz"[Axis]}{(IsUpper ? "max" : "min")}";
}
