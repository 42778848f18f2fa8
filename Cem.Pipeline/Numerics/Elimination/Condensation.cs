using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Cem.Pipeline.Numerics;

/// <summary>
/// A symmetric positive definite matrix condensed onto the kept unknowns of its tree: the multifrontal Cholesky
/// factor of the eliminated ones. The same code serves a coarse cell, a patch, the fine grid and the reduced matrix.
/// </summary>
internal sealed unsafe class Condensation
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
        if (executor is null)
            result.Eliminate(tree.Fronts[^1], matrix, schur, null, null);
        else
            result.EliminateInParallel(matrix, schur, executor);
        return result;
    }

    /// <summary>A factor that is valid only while <paramref name="scratch"/> is open.</summary>
    public static Condensation Temporary(EliminationTree tree, FrontAssembler matrix, double* schur, Scratch scratch)
    {
        var result = new Condensation(tree, []);
        result.LayOut(scratch.Take(tree.FactorLength));
        result.Eliminate(tree.Fronts[^1], matrix, schur, null, null);
        return result;
    }

    /// <summary>Condenses interleaved loads in place: the kept entries become the Schur complement's right-hand sides.</summary>
    [MethodImpl(Jit.Hot)]
    public void Forward(int count, double* x)
    {
        using var scratch = Scratch.Open();
        var boundary = scratch.Take((long)Tree.WidestBoundary * count);
        foreach (var front in Tree.Fronts)
        {
            var own = x + (nint)front.First * count;

            // A patch's load lies in one cell, so most of its fronts have nothing to pass on.
            if (IsZero(own, front.Pivots * count))
                continue;
            var panel = new Columns(panels[front.Index], front.Rows);
            Cholesky.Forward(front.Pivots, panel, count, own);
            new Span<double>(boundary, front.Boundary.Length * count).Clear();
            Cholesky.SubtractProduct(
                front.Boundary.Length,
                front.Pivots,
                panel.From(front.Pivots, 0),
                count,
                own,
                boundary
            );
            Vectors.ScatterAdd(count, front.Boundary, boundary, x);
        }
        GC.KeepAlive(this);
    }

    /// <summary>After <see cref="Forward"/>, with the kept unknowns' values in place, recovers the eliminated ones.</summary>
    [MethodImpl(Jit.Hot)]
    public void Backward(int count, double* x)
    {
        using var scratch = Scratch.Open();
        var boundary = scratch.Take((long)Tree.WidestBoundary * count);
        for (var index = Tree.Fronts.Length - 1; index >= 0; index--)
        {
            var front = Tree.Fronts[index];
            var own = x + (nint)front.First * count;
            var panel = new Columns(panels[index], front.Rows);
            Vectors.Gather(count, front.Boundary, x, boundary);
            Cholesky.SubtractTransposed(
                front.Boundary.Length,
                front.Pivots,
                panel.From(front.Pivots, 0),
                count,
                boundary,
                own
            );
            Cholesky.Backward(front.Pivots, panel, count, own);
        }
        GC.KeepAlive(this);
    }

    [MethodImpl(Jit.Inline)]
    private static bool IsZero(double* values, int length) =>
        length == 0 || (*values == 0 && !new ReadOnlySpan<long>(values, length).ContainsAnyExcept(0));

    [MethodImpl(Jit.Hot)]
    private void LayOut(double* memory)
    {
        foreach (var front in Tree.Fronts)
        {
            panels[front.Index] = memory;
            memory += front.PanelLength;
        }
    }

    // Subtrees run side by side; the few large fronts above them share out their products.
    private void EliminateInParallel(FrontAssembler matrix, double* schur, Executor executor)
    {
        using var scratch = Scratch.Open();
        var subtrees = new List<Front>();
        Collect(Tree.Fronts[^1], BitOperations.Log2((uint)executor.Concurrency) + 1);
        var finished = new double*[Tree.Fronts.Length];
        foreach (var front in subtrees)
            finished[front.Index] = scratch.Take((long)front.Boundary.Length * front.Boundary.Length);
        var inner = executor.Inner;
        executor.For(subtrees.Count, i => Eliminate(subtrees[i], matrix, finished[subtrees[i].Index], null, inner));
        Eliminate(Tree.Fronts[^1], matrix, schur, finished, executor);

        void Collect(Front front, int depth)
        {
            foreach (var child in front.Children)
                if (depth == 1 || child.Children.Length == 0)
                    subtrees.Add(child);
                else
                    Collect(child, depth - 1);
        }
    }

    [MethodImpl(Jit.Hot)]
    private void Eliminate(Front front, FrontAssembler matrix, double* schur, double*[]? finished, Executor? executor)
    {
        using var scratch = Scratch.Open();
        var (pivots, boundary) = (front.Pivots, front.Boundary.Length);
        var panel = new Columns(panels[front.Index], front.Rows);
        var update = new Columns(schur, boundary);
        var updates = stackalloc double*[2];
        for (var i = 0; i < front.Children.Length; i++)
        {
            var child = front.Children[i];
            if (finished is not null && (updates[i] = finished[child.Index]) is not null)
                continue;
            updates[i] = scratch.Take((long)child.Boundary.Length * child.Boundary.Length);
            Eliminate(child, matrix, updates[i], finished, executor);
        }
        ClearLower(front.Rows, pivots, panel);
        ClearLower(boundary, boundary, update);
        matrix.Assemble(front, panel, update);
        for (var i = 0; i < front.Children.Length; i++)
            Kernels.Widest.ExtendAdd(
                front.Children[i].InParent,
                new(updates[i], front.Children[i].Boundary.Length),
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

    // Products spill a little over the diagonal, where stale denormals would slow them, so that band is cleared too.
    [MethodImpl(Jit.Hot)]
    private static void ClearLower(int rows, int columns, Columns matrix)
    {
        const int band = 32;
        NativeMemory.Clear(matrix.Start, (nuint)(8L * rows * Math.Min(columns, 2 * band)));
        for (var j = 2 * band; j < columns; j++)
            NativeMemory.Clear(matrix.From(j - band, j).Start, (nuint)(8 * (rows - j + band)));
    }
}
