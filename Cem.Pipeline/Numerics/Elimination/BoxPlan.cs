using System.Runtime.CompilerServices;

namespace Cem.Pipeline.Numerics;

/// <summary>What becomes of a node when its box is condensed.</summary>
internal enum NodeRole : byte
{
    Eliminated,
    Kept,

    /// <summary>Held at zero.</summary>
    Dropped,
}

/// <summary>
/// How to condense a box of elements, each of which is a dense matrix on the nodes of its surface: fine elements in
/// a coarse cell, or condensed coarse cells in a patch. It depends on shape alone, so boxes of one shape share it.
/// Nodes have positions: the eliminated ones in order, then the kept, then the dropped.
/// </summary>
internal sealed unsafe partial class BoxPlan
{
    private readonly int[] elementStarts;
    private readonly int[] elementPositions;

    // For each front, a record for each element, with ascending rows: (element, n, n local nodes, n rows),
    // or (element, −n, n runs) where runs are long enough for vector additions.
    private readonly int[][] assembly;

    private BoxPlan(EliminationTree tree, int[] nodes, int[] elementStarts, int[] elementPositions, int[][] assembly) =>
        (Tree, Nodes, this.elementStarts, this.elementPositions, this.assembly) = (
            tree,
            nodes,
            elementStarts,
            elementPositions,
            assembly
        );

    public EliminationTree Tree { get; }

    /// <summary>For each position, the node's number in the box.</summary>
    public int[] Nodes { get; }

    public int ElementCount => elementStarts.Length - 1;

    /// <summary>The positions of every element's nodes, one element after another.</summary>
    public ReadOnlySpan<int> AllPositions => elementPositions;

    /// <summary>The positions of an element's surface nodes; for a fine element, its corners.</summary>
    [MethodImpl(Jit.Inline)]
    public ReadOnlySpan<int> Positions(int element) =>
        elementPositions.AsSpan(elementStarts[element], elementStarts[element + 1] - elementStarts[element]);

    /// <summary>For each position, how far the node lies from the box's first in a larger lattice.</summary>
    [MethodImpl(Jit.Hot)]
    public int[] OffsetsIn(Index3 box, Index3 lattice)
    {
        var offsets = new int[Nodes.Length];
        for (var i = 0; i < offsets.Length; i++)
            offsets[i] = lattice.Number(box.At(Nodes[i]));
        return offsets;
    }

    /// <summary>The sum of full symmetric element matrices, one address per element.</summary>
    public FrontAssembler Sum(double** elements, Func<int, SharedBox>? shared = null) =>
        new ElementSum(this, elements, shared);

    /// <summary>The sum of element matrices of one size that lie one after another.</summary>
    [MethodImpl(Jit.Hot)]
    public FrontAssembler Sum(double* elements, Scratch scratch)
    {
        var addresses = (double**)scratch.Take(ElementCount);
        var length = elementStarts[1] * elementStarts[1];
        for (var element = 0; element < ElementCount; element++)
            addresses[element] = elements + (long)element * length;
        return Sum(addresses);
    }

    private sealed class ElementSum(BoxPlan plan, double** elements, Func<int, SharedBox>? shared) : FrontAssembler
    {
        public override SharedBox Shared(Front front) => shared!(front.Shared);

        [MethodImpl(Jit.Hot)]
        public override void Assemble(Front front, Columns panel, Columns update)
        {
            var records = plan.assembly[front.Index];
            var pivots = front.Pivots;
            fixed (int* start = records)
                for (
                    var record = start;
                    record < start + records.Length;
                    record += 2 + Math.Max(2 * record[1], -3 * record[1])
                )
                {
                    var matrix = new Columns(elements[record[0]], plan.Positions(record[0]).Length);
                    nint count = record[1];
                    if (count < 0)
                        Kernels.Widest.ExtendAdd(new(record + 2, -record[1]), matrix, pivots, panel, update);
                    int* locals = record + 2,
                        rows = locals + count;
                    for (nint j = 0; j < count; j++)
                    {
                        var source = matrix.From(0, locals[j]).Start;
                        var target =
                            rows[j] < pivots
                                ? panel.From(0, rows[j]).Start
                                : update.From(-pivots, rows[j] - pivots).Start;
                        for (var i = j; i < count; i++)
                            target[rows[i]] += source[locals[i]];
                    }
                }
        }
    }
}
