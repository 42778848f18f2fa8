using System.Runtime.CompilerServices;

namespace Cem.Pipeline.Numerics;

/// <summary>The sweeps up and down the tree.</summary>
internal sealed unsafe partial class Condensation
{
    /// <summary>Smaller factors are swept faster than another thread wakes.</summary>
    private const long ParallelLength = 1 << 19;

    /// <summary>Half of the first-level cache. A longer panel is a stream that the kernels fetch themselves.</summary>
    private const int PrefetchLength = 2048;

    /// <summary>Condenses interleaved loads in place: the kept entries become the Schur complement's right-hand sides.</summary>
    public void Forward(int count, double* x) => Forward(count, x, 0, Tree.Fronts.Length);

    /// <summary>After a forward sweep, with the kept unknowns' values in place, recovers the eliminated ones.</summary>
    public void Backward(int count, double* x) => Backward(count, x, 0, Tree.Fronts.Length);

    /// <summary>The forward sweep of one load. Each subtree works on a copy, and the copies are added in order.</summary>
    public void Forward(double* x, Executor executor)
    {
        using var scratch = Scratch.Open();
        var (subtrees, size) = (Subtrees(), Tree.Size);
        var copies = scratch.Zeros((long)subtrees.Count * size);
        executor.For(subtrees.Count, i =>
        {
            var (root, first) = (subtrees[i], subtrees[i].SubtreeFirst);
            var copy = copies + (long)i * size;
            var own = new Span<double>(x + first, root.First + root.Pivots - first);
            own.CopyTo(new Span<double>(copy + first, own.Length));
            Forward(1, copy, root.SubtreeIndex, root.Index + 1);
            new Span<double>(copy + first, own.Length).CopyTo(own);
        });
        var next = 0;
        for (var i = 0; i < subtrees.Count; next = subtrees[i++].Index + 1)
        {
            var end = subtrees[i].First + subtrees[i].Pivots;
            Forward(1, x, next, subtrees[i].SubtreeIndex);
            Vectors.Add(new(x + end, size - end), 1, new(copies + (long)i * size + end, size - end));
        }
        Forward(1, x, next, Tree.Fronts.Length);
    }

    /// <summary>The backward sweep of one load.</summary>
    public void Backward(double* x, Executor executor)
    {
        var (subtrees, end) = (Subtrees(), Tree.Fronts.Length);
        for (var i = subtrees.Count - 1; i >= 0; end = subtrees[i--].SubtreeIndex)
            Backward(1, x, subtrees[i].Index + 1, end);
        Backward(1, x, 0, end);
        executor.For(subtrees.Count, i => Backward(1, x, subtrees[i].SubtreeIndex, subtrees[i].Index + 1));
    }

    // The depth is fixed, so that the order of the sums does not depend on the executor.
    private List<Front> Subtrees() => Tree.FactorLength < ParallelLength ? [] : Tree.Subtrees(2);

    [MethodImpl(Jit.Hot)]
    private void Forward(int count, double* x, int from, int to)
    {
        using var scratch = Scratch.Open();
        var boundary = scratch.Take((long)Tree.WidestBoundary * count);
        for (var index = from; index < to; index++)
        {
            var front = Tree.Fronts[index];
            var own = x + (nint)front.First * count;

            // A patch's load lies in one cell, so most of its fronts have nothing to pass on.
            if (
                front.Pivots == 0
                || (*own == 0 && !new ReadOnlySpan<long>(own, front.Pivots * count).ContainsAnyExcept(0))
            )
                continue;
            var panel = new Columns(panels[index], front.Stride);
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

    [MethodImpl(Jit.Hot)]
    private void Backward(int count, double* x, int from, int to)
    {
        using var scratch = Scratch.Open();
        var boundary = scratch.Take((long)Tree.WidestBoundary * count);
        for (var index = to - 1; index >= from; index--)
        {
            var front = Tree.Fronts[index];
            var own = x + (nint)front.First * count;
            var panel = new Columns(panels[index], front.Stride);

            // This sweep runs against the order of memory, which the processor does not foresee.
            if (index > from && Tree.Fronts[index - 1] is var next)
                Vectors.Prefetch(panels[index - 1], Math.Min(next.Stride * next.Pivots, PrefetchLength));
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
}
