using System.Runtime.CompilerServices;
using Cem.Pipeline.Numerics;

namespace Cem.Pipeline.Staging;

/// <summary>
/// Nested dissection of some of the reduced matrix's unknowns. Functions couple over several coarse cells, so a
/// separator is a slab that thick.
/// </summary>
internal sealed unsafe class ReducedDissection : FrontAssembler
{
    private readonly BlockMatrix matrix;
    private readonly NodeRole[] roles;
    private readonly int[] starts;
    private readonly Index3 counts;
    private readonly int reach;
    private readonly int[] position;
    private readonly List<Front> fronts = [];
    private readonly List<Box> pivotCells = [];
    private readonly double[] floors;
    private readonly double[]? lumped;
    private int next;

    /// <summary>Leaves out the dropped unknowns, and the couplings between cells more than <paramref name="reach"/> apart.</summary>
    [MethodImpl(Jit.Hot)]
    public ReducedDissection(BlockMatrix matrix, NodeRole[] roles, int reach, Executor executor)
    {
        this.matrix = matrix;
        this.roles = roles;
        starts = matrix.Basis.Starts;
        counts = matrix.Basis.Patches.Mesh.Counts;
        this.reach = reach;
        position = new int[roles.Length];
        lumped = reach < 2 * matrix.Basis.Patches.Layers ? FarCouplings.Lump(matrix, reach, executor) : null;
        foreach (var role in roles)
            next += role == NodeRole.Eliminated ? 1 : 0;
        var eliminated = next;
        var size = next;
        for (var function = 0; function < roles.Length; function++)
            position[function] = roles[function] == NodeRole.Kept ? size++ : -1;
        Dissect(Box.Of(counts));
        Tree = new EliminationTree(fronts.ToArray(), eliminated, size - eliminated);
        Functions = new int[size];
        floors = GC.AllocateArray<double>(size + 1, pinned: true);
        Diagonal = matrix.Diagonal(executor);
        for (var function = 0; function < roles.Length; function++)
            if (position[function] >= 0)
                (Functions[position[function]], floors[position[function]]) = (function, 1e-12 * Diagonal[function]);
    }

    public EliminationTree Tree { get; }

    /// <summary>The function at each position.</summary>
    public int[] Functions { get; }

    public double[] Diagonal { get; }

    public override double* Floors => (double*)Unsafe.AsPointer(ref floors[0]);

    [MethodImpl(Jit.Hot)]
    public override void Assemble(Front front, Columns panel, Columns update)
    {
        using var scratch = Scratch.Open();
        var rowOf = scratch.Integers(Tree.Size);
        front.MarkRows(new Span<int>(rowOf, Tree.Size));
        foreach (var cell in pivotCells[front.Index].Numbers(counts))
            AddColumns(cell, NodeRole.Eliminated, rowOf, panel);
        for (var cell = 0; cell < counts.Volume && Tree.Kept > 0 && front == fronts[^1]; cell++)
            if (matrix.Basis.Cells[cell].Liftings.Length > 0)
                AddColumns(cell, NodeRole.Kept, rowOf, update.From(-front.Pivots, -front.Pivots));
    }

    [MethodImpl(Jit.Hot)]
    private void AddColumns(int cell, NodeRole role, int* rowOf, Columns target)
    {
        var at = counts.At(cell);
        var near = Box.Single(at).Grow(reach, counts);

        // Each entry lies on a cache line of its own, so all of a column's are asked for before the first is read.
        using var scratch = Scratch.Open();
        var sources = (double**)scratch.Take(Tree.Size);
        var rows = scratch.Integers(Tree.Size);
        for (var a = starts[cell]; a < starts[cell + 1]; a++)
        {
            if (roles[a] != role)
                continue;
            var least = position[a];
            var column = target.From(0, rowOf[least]).Start;
            if (lumped is not null && a == starts[cell])
                column[rowOf[least]] += lumped[cell];
            var found = 0;
            for (var z = near.Lower.Z; z < near.Upper.Z; z++)
            for (var y = near.Lower.Y; y < near.Upper.Y; y++)
            for (var (x, other) = (near.Lower.X, counts.Number(near.Lower.X, y, z)); x < near.Upper.X; x++, other++)
            {
                Strided block = default;
                for (var b = starts[other]; b < starts[other + 1]; b++)
                {
                    if (position[b] < least)
                        continue;
                    if (block.Start is null)
                        block = matrix.Block(other, new(x, y, z), cell, at).From(-starts[other], a - starts[cell]);
                    sources[found] = block.Start + b * block.RowStride;
                    Vectors.Prefetch(sources[found], 1);
                    rows[found++] = rowOf[position[b]];
                }
            }
            for (var i = 0; i < found; i++)
                column[rows[i]] += *sources[i];
        }
    }

    [MethodImpl(Jit.Hot)]
    private Front Dissect(Box box)
    {
        var extent = box.Extent;
        var axis = extent.Z >= Math.Max(extent.X, extent.Y) ? 2 : (extent.Y >= extent.X ? 1 : 0);
        var from = box.Lower[axis] + (extent[axis] - reach) / 2;
        var isLeaf = extent[axis] <= reach + reach / 2 + 1;
        var own = isLeaf ? box : box.Slab(axis, from, from + reach);
        var end = next;
        var cells = own.Numbers(counts);
        for (var i = cells.Length - 1; i >= 0; i--)
        for (var function = starts[cells[i] + 1] - 1; function >= starts[cells[i]]; function--)
            if (roles[function] == NodeRole.Eliminated)
                position[function] = --next;
        var first = next;
        Front[] children = isLeaf
            ? []
            : [Dissect(box.Slab(axis, from + reach, box.Upper[axis])), Dissect(box.Slab(axis, box.Lower[axis], from))];
        var boundary = new List<int>();
        foreach (var cell in box.Grow(reach, counts).Numbers(counts))
            for (var function = starts[cell]; function < starts[cell + 1]; function++)
                if (position[function] >= end)
                    boundary.Add(position[function]);
        boundary.Sort();
        fronts.Add(new Front(fronts.Count, first, end - first, boundary.ToArray(), children));
        pivotCells.Add(own);
        return fronts[^1];
    }
}
