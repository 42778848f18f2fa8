using System.Collections.Immutable;

namespace Cem.Domain;

/// <summary>
/// A uniform grid on the box from the origin to <paramref name="Size"/>, in two or three dimensions.
/// Cells and nodes are numbered with x fastest, then y, then z.
/// </summary>
/// <param name="Cells">The number of fine cells along x, y and perhaps z.</param>
/// <param name="Size">The box's length along each axis.</param>
public sealed record Grid(ImmutableArray<int> Cells, ImmutableArray<double> Size)
{
    /// <summary>The most nodes that a grid may have, whatever the memory.</summary>
    internal const long MaximumNodes = 200_000_000;

    /// <summary>A grid on the unit square or cube.</summary>
    public static Grid Unit(params ImmutableArray<int> cells) =>
        new(cells, Enumerable.Repeat(1.0, cells.Length).ToArray().Seal());

    /// <summary>2 or 3.</summary>
    public int Dimension => Cells.Length;

    /// <summary>The number of fine cells.</summary>
    public int CellCount => Cells[0] * Cells[1] * (Dimension == 3 ? Cells[2] : 1);

    /// <summary>The number of nodes.</summary>
    public int NodeCount => (Cells[0] + 1) * (Cells[1] + 1) * (Dimension == 3 ? Cells[2] + 1 : 1);

    /// <summary>The fine cells' width along an axis.</summary>
    public double Spacing(int axis) => Size[axis] / Cells[axis];

    /// <summary>The position of a node; z is 0 in two dimensions.</summary>
    public (double X, double Y, double Z) Position(int node)
    {
        var (row, i) = Math.DivRem(node, Cells[0] + 1);
        var (k, j) = Math.DivRem(row, Cells[1] + 1);
        return (Coordinate(0, i), Coordinate(1, j), Coordinate(2, k));
    }

    /// <summary>The coordinate at a possibly fractional grid index; 0 on an axis that the grid lacks.</summary>
    internal double Coordinate(int axis, double index) => axis < Dimension ? index / Cells[axis] * Size[axis] : 0;

    /// <inheritdoc/>
    public bool Equals(Grid? other) =>
        other is not null
        && Sequences.SameBits(Cells.AsSpan(), other.Cells.AsSpan())
        && Sequences.SameBits(Size.AsSpan(), other.Size.AsSpan());

    /// <inheritdoc/>
    public override int GetHashCode() => Sequences.HashBits(Cells.AsSpan());

    /// <inheritdoc/>
    public override string ToString() => string.Join(" x ", Cells);
}
