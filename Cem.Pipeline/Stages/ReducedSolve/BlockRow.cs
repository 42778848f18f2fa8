using System.Runtime.CompilerServices;
using Cem.Pipeline.Numerics;

namespace Cem.Pipeline.Staging;

/// <summary>
/// The energy products of one cell's functions with those of the cells up to it, one contiguous column per function.
/// Since Aψ = P(δ − Pᵀψ) − (the inflow on the rim), a product needs only moments and rim values, not whole traces.
/// </summary>
internal sealed unsafe class BlockRow
{
    private readonly Block data;

    // One for each line of cells along x: its functions' numbers, and their place in a column.
    private readonly Run[] lines;
    private readonly int width;
    private readonly int count;

    [MethodImpl(Jit.Hot)]
    private BlockRow(CemBasis basis, int cell, Block data, Arena? arena)
    {
        var counts = basis.Patches.Mesh.Counts;
        var at = counts.At(cell);
        Near = Box.Single(at).Grow(2 * basis.Patches.Layers, counts);
        count = basis.Cells[cell].Count;
        lines = new Run[Line(at) + 1];
        for (var line = 0; line < lines.Length; line++)
        {
            var first = FirstCell(line, counts);
            var from = basis.Starts[first];
            var to = basis.Starts[Math.Min(first + Near.Extent.X, cell + 1)];
            lines[line] = new Run(from, width, to - from);
            width += to - from;
        }
        width = (width + 7) & -8;
        this.data = arena?.Take(width * count) ?? data;
    }

    /// <summary>The cells whose patches overlap this one's, later ones included.</summary>
    public Box Near { get; }

    public int Length => data.Length;

    /// <summary>
    /// Computes the rows of a few cells on one line along x together, so that each other patch is read from memory once for
    /// all of them. Blocks between cells that did not change are copied from <paramref name="earlier"/>.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    public static void Compute(
        CemBasis basis,
        ReadOnlySpan<int> cells,
        BlockRow[]? earlier,
        bool[] changed,
        Arena arena,
        BlockRow[] rows
    )
    {
        using var scratch = Scratch.Open();
        var counts = basis.Patches.Mesh.Counts;
        var centers = new Index3[cells.Length];
        var longest = 0;
        for (var i = 0; i < cells.Length; i++)
        {
            var row = rows[cells[i]] = new BlockRow(basis, cells[i], default, arena);
            var own = basis.Cells[cells[i]];
            if (earlier is null || changed[cells[i]])
                row.data.Span.Clear();
            else
                earlier[cells[i]].data.Span.CopyTo(row.data.Span);
            (centers[i], longest) = (
                counts.At(cells[i]),
                Math.Max(longest, own.Patch.Shape.Offsets.Length + own.MomentStarts.Length)
            );
        }
        var reach = 2 * basis.Patches.Layers;
        var overlaps = new OverlapCache(reach, longest, scratch);
        var near = new Box(rows[cells[0]].Near.Lower, rows[cells[^1]].Near.Upper);
        var first = 0;
        foreach (var other in near.Numbers(counts))
        {
            var at = counts.At(other);
            basis.Cells[Math.Min(other + 1, rows.Length - 1)].Prefetch();
            if (at.X == near.Lower.X)
                first = 0;
            while (centers[first].X + reach < at.X)
                first++;
            for (var i = first; i < cells.Length && centers[i].X - reach <= at.X; i++)
            {
                var row = rows[cells[i]];
                var isCopy = earlier is not null && !changed[cells[i]];
                if (other > cells[i] || (isCopy && !changed[other]) || row.count == 0 || basis.Cells[other].Count == 0)
                    continue;
                var block = row.Block(at, basis.Starts[other]);
                for (var a = 0; a < row.count && isCopy; a++)
                    new Span<double>(block.From(0, a).Start, basis.Cells[other].Count).Clear();
                var runs = overlaps.Between(basis.Cells[other], at, basis.Cells[cells[i]], centers[i]);
                AddProducts(basis.Cells[other], basis.Cells[cells[i]], centers[i], runs, block);
            }
        }
    }

    public static BlockRow Zero(CemBasis basis, int cell, Arena arena)
    {
        var row = new BlockRow(basis, cell, default, arena);
        row.data.Span.Clear();
        return row;
    }

    /// <summary>Adds a multiple of a row of the same basis.</summary>
    public void Add(double scale, BlockRow other) => Vectors.Add(data.Span, scale, other.data.Span);

    /// <summary>The same entries, for a basis in which the functions have other numbers.</summary>
    public BlockRow Renumber(CemBasis basis, int cell) => new(basis, cell, data, null);

    /// <summary>The block of the cell at a position, whose first function has the given number.</summary>
    [MethodImpl(Jit.Inline)]
    public Columns Block(Index3 at, int firstFunction)
    {
        var line = lines[Line(at)];
        return new Columns(data.Address + line.To + firstFunction - line.From, width);
    }

    /// <summary>y += (this row and its mirror image)·x.</summary>
    [MethodImpl(Jit.Hot)]
    public void AddProduct(double* x, double* y)
    {
        if (count == 0)
            return;
        var own = lines[^1].From + lines[^1].Length - count;
        fixed (double* entries = data)
            Kernels.Widest.SymmetricProduct(lines, count, new Columns(entries, width), own, x, y);
    }

    [MethodImpl(Jit.Inline)]
    private int Line(Index3 at) => (at.Z - Near.Lower.Z) * (Near.Upper.Y - Near.Lower.Y) + at.Y - Near.Lower.Y;

    private int FirstCell(int line, Index3 counts) =>
        counts.Number(Near.Lower + new Index3(0, line % Near.Extent.Y, line / Near.Extent.Y));

    [MethodImpl(Jit.Hot)]
    private static void AddProducts(
        PatchBasis other,
        PatchBasis own,
        Index3 center,
        ReadOnlySpan<Run> runs,
        Columns block
    )
    {
        Kernels.ForRows(other.Count).PairedProduct(other.Count, own.Count, -1, other.Traces, own.Moments, runs, block);
        var theirs = other.Patch.Cells;
        if (Box.Single(center).Intersect(theirs).Extent is { X: > 0, Y: > 0, Z: > 0 })
        {
            var inOwnCell =
                other.Moments + other.MomentStarts[theirs.Extent.Number(center - theirs.Lower)] * other.Count;
            for (var a = 0; a < own.Spectral; a++)
            for (var b = 0; b < other.Count; b++)
                *block.From(b, a).Start += *inOwnCell++;
        }
    }
}
