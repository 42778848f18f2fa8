using System.Numerics;
using System.Runtime.CompilerServices;

namespace Cem.Pipeline.Numerics;

/// <summary>
/// A symmetric positive definite matrix condensed onto the kept unknowns of its tree: the multifrontal Cholesky
/// factor of the eliminated ones. The same code serves a coarse cell, a patch, the fine grid and the reduced matrix.
/// </summary>
internal sealed unsafe partial class Condensation
{
    private readonly double*[] panels;

    // Keeps the panels' slabs alive; empty when they lie in scratch memory.
    private readonly Block[] blocks;
    private int skipped;

    private Condensation(EliminationTree tree, Block[] blocks)
    {
        Tree = tree;
        panels = new double*[tree.Fronts.Length];
        this.blocks = blocks;
    }

    public EliminationTree Tree { get; }

    public double* RootPanel => panels[^1];

    /// <summary>How many pivots were not positive, or not above their floor.</summary>
    public int SkippedPivots => skipped;

    /// <summary>A factor that lasts. The lower triangle of the Schur complement goes to <paramref name="schur"/>.</summary>
    [MethodImpl(Jit.Hot)]
    public static Condensation Stored(
        EliminationTree tree,
        FrontAssembler matrix,
        double* schur,
        Arena arena,
        Executor? executor = null
    )
    {
        var whole = tree.FactorLength < 1 << 20;
        var result = new Condensation(tree, new Block[whole ? 1 : tree.Fronts.Length]);
        if (whole)
            result.LayOut((result.blocks[0] = arena.Take((int)tree.FactorLength)).Address);
        else
            foreach (var front in tree.Fronts)
                result.panels[front.Index] = (result.blocks[front.Index] = arena.Take(front.PanelLength)).Address;
        result.Eliminate(matrix, schur, executor);
        return result;
    }

    /// <summary>A factor that is valid only while <paramref name="scratch"/> is open.</summary>
    [MethodImpl(Jit.Hot)]
    public static Condensation Temporary(
        EliminationTree tree,
        FrontAssembler matrix,
        double* schur,
        Scratch scratch,
        Executor? executor = null
    )
    {
        var result = new Condensation(tree, []);
        result.LayOut(scratch.Take(tree.FactorLength));
        result.Eliminate(matrix, schur, executor);
        return result;
    }

    // A root's Schur complement is handed out, as a square with no padding.
    [MethodImpl(Jit.Inline)]
    private int UpdateStride(Front front) =>
        front.Shared >= 0 || front.Index == panels.Length - 1
            ? front.Boundary.Length
            : Front.Aligned(front.Boundary.Length);

    [MethodImpl(Jit.Hot)]
    private void LayOut(double* memory)
    {
        foreach (var front in Tree.Fronts)
        {
            panels[front.Index] = memory;
            memory += front.PanelLength;
        }
    }

    [MethodImpl(Jit.Inline)]
    private void Eliminate(FrontAssembler matrix, double* schur, Executor? executor)
    {
        if (executor is null)
            Eliminate(Tree.Fronts[^1], matrix, schur, null, null);
        else
            EliminateInParallel(matrix, schur, executor);
    }

    // Subtrees run side by side; the few large fronts above them share out their products.
    private void EliminateInParallel(FrontAssembler matrix, double* schur, Executor executor)
    {
        using var scratch = Scratch.Open();
        var subtrees = Tree.Subtrees(BitOperations.Log2((uint)executor.Concurrency) + 1);
        var finished = new double*[Tree.Fronts.Length];
        foreach (var front in subtrees)
            finished[front.Index] = scratch.Take((long)UpdateStride(front) * front.Boundary.Length);
        executor.For(subtrees.Count, i =>
            Eliminate(subtrees[i], matrix, finished[subtrees[i].Index], null, executor.Inner)
        );
        Eliminate(Tree.Fronts[^1], matrix, schur, finished, executor);
    }

    [MethodImpl(Jit.Hot)]
    private void Eliminate(Front front, FrontAssembler matrix, double* schur, double*[]? finished, Executor? executor)
    {
        using var scratch = Scratch.Open();
        var (pivots, boundary) = (front.Pivots, front.Boundary.Length);
        var panel = new Columns(panels[front.Index], front.Stride);
        var update = new Columns(schur, UpdateStride(front));
        var updates = stackalloc double*[2];
        for (var i = 0; i < front.Children.Length; i++)
        {
            var child = front.Children[i];
            if (child.Shared >= 0 && matrix.Shared(child) is var box)
            {
                panels[child.Index] = box.Panel;
                updates[i] = box.Schur;
                continue;
            }
            if (finished is not null && (updates[i] = finished[child.Index]) is not null)
                continue;
            updates[i] = scratch.Take((long)UpdateStride(child) * child.Boundary.Length);
            Eliminate(child, matrix, updates[i], finished, executor);
        }
        Kernels.Widest.ClearLower(front.Rows, pivots, panel);
        Kernels.Widest.ClearLower(boundary, boundary, update);
        matrix.Assemble(front, panel, update);
        for (var i = 0; i < front.Children.Length; i++)
            Kernels.Widest.ExtendAdd(
                front.Children[i].InParent,
                new(updates[i], UpdateStride(front.Children[i])),
                pivots,
                panel,
                update
            );
        var floors = matrix.Floors;
        if (
            Cholesky.Factor(front.Rows, pivots, panel, floors is null ? null : floors + front.First, executor)
            is > 0
                and var count
        )
            Interlocked.Add(ref skipped, count);
        Cholesky.SubtractSquare(boundary, boundary, pivots, panel.From(pivots, 0), update, executor);
    }
}
