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
    /// <summary>The most nodes that a grid may have, whatever the memory; with several ranks, on each.</summary>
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

    /// <summary>
    /// The grid of the whole box. It is this one, except in a solution that is spread over ranks: there
    /// <see cref="Cells"/> counts one rank's slab, while <see cref="Size"/> and positions are still those of the box.
    /// </summary>
    public Grid Whole => Slab?.Whole ?? this;

    /// <summary>The layer of <see cref="Whole"/>, along the last axis, at which this grid begins.</summary>
    public int FirstLayer => Slab?.FirstLayer ?? 0;

    internal GridSlab? Slab { get; private init; }

    /// <summary>The number of nodes, of a grid that may be too large for one process.</summary>
    internal long LongNodeCount => (Cells[0] + 1L) * (Cells[1] + 1L) * (Dimension == 3 ? Cells[2] + 1L : 1);

    /// <summary>The fine cells' width along an axis.</summary>
    public double Spacing(int axis) => Size[axis] / Whole.Cells[axis];

    /// <summary>One rank's even share of the layers of nodes, with a layer of each neighbour's and the cells between.</summary>
    internal Grid SlabOf(int rank, int ranks)
    {
        int FirstOf(int index) => (int)(index * (Cells[^1] + 1L) / ranks);
        var first = Math.Max(0, FirstOf(rank) - 1);
        var last = Math.Min(Cells[^1], FirstOf(rank + 1));
        return new Grid(Cells.SetItem(Dimension - 1, last - first), Size)
        {
            Slab = new(this, first, HasLower: rank > 0, HasUpper: rank + 1 < ranks),
        };
    }

    /// <summary>The position of a node; z is 0 in two dimensions.</summary>
    public (double X, double Y, double Z) Position(int node)
    {
        var (row, i) = Math.DivRem(node, Cells[0] + 1);
        var (k, j) = Math.DivRem(row, Cells[1] + 1);
        return (Coordinate(0, i), Coordinate(1, j), Coordinate(2, k));
    }

    /// <summary>The coordinate at a possibly fractional grid index; 0 on an axis that the grid lacks.</summary>
    internal double Coordinate(int axis, double index) =>
        axis < Dimension ? (index + Offset(axis)) / Whole.Cells[axis] * Size[axis] : 0;

    /// <summary>What turns an index along an axis into that of the whole grid.</summary>
    internal int Offset(int axis) => axis == Dimension - 1 ? FirstLayer : 0;

    /// <inheritdoc/>
    public bool Equals(Grid? other) =>
        other is not null
        && Slab == other.Slab
        && Sequences.SameBits(Cells.AsSpan(), other.Cells.AsSpan())
        && Sequences.SameBits(Size.AsSpan(), other.Size.AsSpan());

    /// <inheritdoc/>
    public override int GetHashCode() => Sequences.HashBits(Cells.AsSpan());

    /// <inheritdoc/>
    public override string ToString() => string.Join(" x ", Whole.Cells);
}

/// <summary>Where a slab lies in its grid, and on which ends another slab follows.</summary>
internal sealed record GridSlab(Grid Whole, int FirstLayer, bool HasLower, bool HasUpper);
