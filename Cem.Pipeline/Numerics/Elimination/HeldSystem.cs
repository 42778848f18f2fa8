using System.Runtime.CompilerServices;

namespace Cem.Pipeline.Numerics;

/// <summary>
/// A dense system that is solved very often, with held sets that change little. Runs of unknowns that are all free
/// are condensed once, and that is kept for as long as they stay so. No result depends on the order of the solves.
/// </summary>
/// <param name="matrix">The lower triangle of a square, by columns.</param>
/// <param name="size">The number of unknowns.</param>
internal sealed unsafe class HeldSystem(double[] matrix, int size)
{
    /// <summary>Longer runs are condensed less often, but leave more to each solve.</summary>
    private const int RunLength = 32;

    // The last two, since the edge of a held zone often goes to and fro. Neither changes once it is published.
    private volatile Core? latestCache;
    private volatile Core? earlierCache;

    /// <summary>Solves for the unknowns that are not held, and returns false if the matrix is singular on them.</summary>
    /// <param name="held">Which unknowns keep their values.</param>
    /// <param name="values">On entry those of the held unknowns, and on return those of all.</param>
    /// <param name="load">On entry the load, and on return load − matrix·values.</param>
    /// <param name="executor">Runs a factorisation.</param>
    [MethodImpl(Jit.Hot)]
    public bool Solve(bool[] held, double[] values, double[] load, Executor executor)
    {
        using var scratch = Scratch.Open();
        var core = CoreFor(held, executor);
        var (order, pivots) = (core.Order, core.Pivots);
        var rest = size - pivots;
        var x = scratch.Take(size + 1);
        var residual = scratch.Take(rest + 1);
        var isHeld = new bool[rest];
        for (var i = 0; i < size; i++)
            x[i] = load[order[i]];
        fixed (
            double* panel = core.Panel,
                schur = core.Schur
        )
        {
            var factor = new Columns(panel, size);
            Cholesky.Forward(pivots, factor, 1, x);
            Cholesky.SubtractProduct(rest, pivots, factor.From(pivots, 0), 1, x, x + pivots);
            for (var i = 0; i < rest; i++)
            {
                residual[i] = x[pivots + i];
                isHeld[i] = held[order[pivots + i]];
                if (isHeld[i])
                    x[pivots + i] = values[order[pivots + i]];
            }
            if (core.IsSingular || KeptSystem.Solve(schur, isHeld, 1, x + pivots, executor) > 0)
                return false;
            KeptSystem.SubtractProduct(rest, schur, x + pivots, residual);
            Cholesky.SubtractTransposed(rest, pivots, factor.From(pivots, 0), 1, x + pivots, x);
            Cholesky.Backward(pivots, factor, 1, x);
        }
        for (var i = 0; i < size; i++)
        {
            values[order[i]] = x[i];
            load[order[i]] = i < pivots ? 0 : residual[i - pivots];
        }
        return true;
    }

    private Core CoreFor(bool[] held, Executor executor)
    {
        var freeRuns = new bool[(size + RunLength - 1) / RunLength];
        for (var run = 0; run < freeRuns.Length; run++)
            freeRuns[run] = !held.AsSpan(run * RunLength, Math.Min(RunLength, size - run * RunLength)).Contains(true);
        var latest = latestCache;
        if (latest?.Serves(freeRuns) == true)
            return latest;
        var core = earlierCache is { } earlier && earlier.Serves(freeRuns) ? earlier : Condense(freeRuns, executor);
        earlierCache = latest;
        latestCache = core;
        return core;
    }

    [MethodImpl(Jit.Hot)]
    private Core Condense(bool[] freeRuns, Executor executor)
    {
        var all = Enumerable.Range(0, size).ToArray();
        var free = Array.FindAll(all, i => freeRuns[i / RunLength]);
        int[] order = [.. free, .. Array.FindAll(all, i => !freeRuns[i / RunLength])];
        var pivots = free.Length;
        var rest = size - pivots;

        // One entry more, so that an empty matrix has an address too.
        var panel = HugePages.Zeros(size * pivots + 1);
        var schur = HugePages.Zeros(rest * rest + 1);
        for (var j = 0; j < size; j++)
        {
            var column = j < pivots ? panel.AsSpan(j * size + j) : schur.AsSpan((j - pivots) * (rest + 1));
            for (var i = j; i < size; i++)
                column[i - j] = matrix[Math.Min(order[i], order[j]) * size + Math.Max(order[i], order[j])];
        }
        fixed (
            double* factor = panel,
                update = schur
        )
        {
            var skipped = Cholesky.Factor(size, pivots, new Columns(factor, size), null, executor);
            Cholesky.SubtractSquare(
                rest,
                rest,
                pivots,
                new Columns(factor + pivots, size),
                new Columns(update, rest),
                executor
            );
            return new Core(freeRuns, order, pivots, panel, schur, skipped > 0);
        }
    }

    /// <summary>The factor of the free runs, and the Schur complement on the other unknowns, which follow them in the order.</summary>
    private sealed record Core(
        bool[] FreeRuns,
        int[] Order,
        int Pivots,
        double[] Panel,
        double[] Schur,
        bool IsSingular
    )
    {
        public bool Serves(bool[] freeRuns) => freeRuns.AsSpan().SequenceEqual(FreeRuns);
    }
}
