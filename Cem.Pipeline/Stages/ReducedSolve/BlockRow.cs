using System.Runtime.CompilerServices;
using Cem.Pipeline.Numerics;

namespace Cem.Pipeline;

/// <summary>
/// The energy products of one cell's functions with those of the cells up to it, one contiguous column per function.
/// Since Aψ = P(δ − Pᵀψ) + (the flux on the rim), a product needs only moments and rim values, not whole traces.
/// </summary>
internal sealed unsafe class BlockRow
{
    private readonly Block data;

    // One for each line of cells along x: its functions' numbers, and their place in a column.
    private readonly Run[] lines;
    private readonly int width;
    private readonly int count;

    [MethodImpl(Jit.Hot)]
    private BlockRow(Basis basis, int cell, Block data, Arena? arena)
    {
        var counts = basis.Patches.Mesh.Counts;
        var at = counts.At(cell);
        Near = Box.Single(at).Grow(2 * basis.Patches.Layers, counts);
        (count, lines) = (basis.Cells[cell].Count, new Run[Line(at) + 1]);
        for (var line = 0; line < lines.Length; line++)
        {
            var first = FirstCell(line, counts);
            var (from, to) = (basis.Starts[first], basis.Starts[Math.Min(first + Near.Extent.X, cell + 1)]);
            lines[line] = new Run(from, width, to - from);
            width += to - from;
        }
        this.data = arena?.Take(width * count) ?? data;
    }

    /// <summary>The cells whose patches overlap this one's, later ones included.</summary>
    public Box Near { get; }

    public int Length => data.Length;

    /// <summary>Blocks between cells that did not change are copied from <paramref name="earlier"/>.</summary>
    [MethodImpl(Jit.Hot)]
    public static BlockRow Compute(Basis basis, int cell, BlockRow? earlier, bool[] changed, Arena arena)
    {
        using var scratch = Scratch.Open();
        var (row, own, counts) = (
            new BlockRow(basis, cell, default, arena),
            basis.Cells[cell],
            basis.Patches.Mesh.Counts
        );
        var all = earlier is null || changed[cell];
        if (all)
            row.data.Span.Clear();
        else
            earlier!.data.Span.CopyTo(row.data.Span);
        var runs = (Run*)scratch.Take(2L * (own.Patch.Shape.Offsets.Length + own.MomentStarts.Length));
        var center = counts.At(cell);
        for (var line = 0; line < row.lines.Length; line++)
        {
            var first = row.FirstCell(line, counts);
            var start = counts.At(first);
            for (var other = first; other < first + row.Near.Extent.X && other <= cell; other++)
            {
                if (!all && !changed[other])
                    continue;
                var block = row.Block(start, basis.Starts[other]);
                for (var a = 0; a < row.count && !all; a++)
                    new Span<double>(block.From(0, a).Start, basis.Cells[other].Count).Clear();
                AddProducts(basis.Cells[other], own, center, runs, block);
            }
        }
        return row;
    }

    /// <summary>The same entries, for a basis in which the functions have other numbers.</summary>
    public BlockRow Renumber(Basis basis, int cell) => new(basis, cell, data, null);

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
        var own = lines[^1].From + lines[^1].Length - count;
        fixed (double* entries = data)
            Kernels.Widest.SymmetricProduct(lines, count, new Columns(entries, width), own, x, y);
    }

    [MethodImpl(Jit.Inline)]
    private int Line(Index3 at) => (at.Z - Near.Lower.Z) * (Near.Upper.Y - Near.Lower.Y) + at.Y - Near.Lower.Y;

    private int FirstCell(int line, Index3 counts) =>
        counts.Number(Near.Lower + new Index3(0, line % Near.Extent.Y, line / Near.Extent.Y));

    [MethodImpl(Jit.Hot)]
    private static void AddProducts(PatchBasis other, PatchBasis own, Index3 center, Run* runs, Columns block)
    {
        Box theirs = other.Patch.Cells,
            mine = own.Patch.Cells,
            shared = mine.Intersect(theirs);
        Index3 theirExtent = theirs.Extent,
            myExtent = mine.Extent;
        var (length, lineCount) = (shared.Extent.X, shared.Extent.Y * shared.Extent.Z);
        var (myShape, theirPlan) = (own.Patch.Shape, other.Patch.Shape.Plan);
        var (firstRim, known) = (myShape.Plan.Tree.Eliminated, theirPlan.Tree.Size);
        Run* nextMoment = runs,
            nextRim = runs + lineCount;
        for (var z = shared.Lower.Z; z < shared.Upper.Z; z++)
        for (var y = shared.Lower.Y; y < shared.Upper.Y; y++)
        {
            var start = new Index3(shared.Lower.X, y, z);
            int their = theirExtent.Number(start - theirs.Lower),
                my = myExtent.Number(start - mine.Lower);
            *nextMoment++ = new Run(
                other.MomentStarts[their],
                own.MomentStarts[my],
                own.MomentStarts[my + length] - own.MomentStarts[my]
            );
            for (var x = 0; x < length; x++)
            {
                var locals = myShape.Rims[my + x];
                if (locals.Length == 0)
                    continue;
                ReadOnlySpan<int> theirPositions = theirPlan.Positions(their + x),
                    myPositions = myShape.Plan.Positions(my + x);
                foreach (var local in locals)
                {
                    // Their functions are zero on their own dropped nodes.
                    *nextRim = new Run(theirPositions[local], myPositions[local] - firstRim, 1);
                    nextRim += theirPositions[local] < known ? 1 : 0;
                }
            }
        }
        Kernels.Widest.PairedProduct(
            other.Count,
            own.Count,
            -1,
            other.Moments,
            own.Moments,
            new(runs, lineCount),
            block
        );
        Kernels.Widest.PairedProduct(
            other.Count,
            own.Count,
            1,
            other.Traces,
            own.Flux,
            new(runs + lineCount, (int)(nextRim - runs) - lineCount),
            block
        );
        if (Box.Single(center).Intersect(theirs).Extent is { X: > 0, Y: > 0, Z: > 0 })
        {
            var inOwnCell = other.Moments + other.MomentStarts[theirExtent.Number(center - theirs.Lower)] * other.Count;
            for (var a = 0; a < own.Spectral; a++)
            for (var b = 0; b < other.Count; b++)
                *block.From(b, a).Start += *inOwnCell++;
        }
    }
}
