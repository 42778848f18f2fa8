namespace Cem.Pipeline.Numerics.Multigrid;

/// <summary>A symmetric matrix with no negative entry on the corners of one cell, such as a Robin face's.</summary>
internal readonly record struct CellMatrix(Index3 Cell, double[] Entries);

/// <summary>The matrix of −div(κ∇u) for multilinear elements on a uniform grid, and what is added to it.</summary>
/// <param name="Cells">The number of cells along each axis.</param>
/// <param name="Spacing">A cell's length along each of the two or three axes.</param>
/// <param name="Kappa">κ_ab in each cell, at index 3a + b; null where it is zero everywhere. A void has κ = 0.</param>
/// <param name="Faces">The Robin faces.</param>
/// <param name="Diagonal">A nonnegative term on each node's diagonal, such as a lumped mass.</param>
internal sealed record GridMatrix(
    Index3 Cells,
    double[] Spacing,
    double[]?[] Kappa,
    CellMatrix[] Faces,
    double[]? Diagonal = null
)
{
    /// <summary>Which nodes this rank owns, if the grid is its slab of a larger one. Only their rows are whole.</summary>
    public Halo? Halo { get; init; }

    public int Dimension => Spacing.Length;

    public Index3 Nodes => Cells.Nodes(Dimension);
}
