using System.Numerics;
using System.Runtime.CompilerServices;

namespace Cem.Pipeline.Numerics.Multigrid;

/// <summary>
/// The working state of a coarse level and of those below it. A visit takes up to two conjugate-gradient steps, each
/// preconditioned by Jacobi steps round a visit to the next level (Notay's K-cycle).
/// </summary>
internal sealed unsafe class CoarseLevel<T>
    where T : unmanaged, INumberBase<T>
{
    private const double Damping = 0.8;

    /// <summary>Piecewise constant functions have too much energy, so their corrections fall short.</summary>
    private const double Overcorrection = 1.4;

    /// <summary>A second direction with less than this share of its energy left after orthogonalising is rounding.</summary>
    private const double LeastIndependence = 1e-4;

    private const int RowsPerTask = 512;

    private readonly Aggregates aggregates;
    private readonly SparseGraph matrix;
    private readonly PinnedGraph unpinned;
    private readonly bool iteratesTwice;
    private readonly CoarseLevel<T>? next;
    private readonly Executor executor;
    private readonly Padded<T> inverse;
    private readonly Padded<T> load;
    private readonly Padded<T> smoothed;
    private readonly Padded<T> first;
    private readonly Padded<T> image;
    private readonly Padded<T> second;
    private readonly bool[] isStale;

    private CoarseLevel(Level level, CoarseLevel<T>? next, Executor executor)
    {
        this.next = next;
        this.executor = executor;
        aggregates = level.Aggregates;
        iteratesTwice = level.IteratesTwice;
        matrix = level.Matrix.Copy();
        unpinned = new(matrix, aggregates.Halo);
        inverse = new(Count);
        load = new(Count);
        smoothed = new(Count);
        first = new(Count);
        image = new(Count);
        second = new(Count);
        isStale = new bool[Count];
        Tiles.For(Count, executor, (from, count) =>
        {
            for (var node = from; node < Math.Min(Count, from + count); node++)
                inverse.Start[node] = Tile<T>.From(matrix.InverseDiagonal(node, Damping));
        });
    }

    private int Count => matrix.Count;

    private Halo Halo => aggregates.Halo;

    /// <summary>The first of the levels; null if there is none.</summary>
    public static CoarseLevel<T>? Of(Level[] levels, Executor executor)
    {
        CoarseLevel<T>? level = null;
        for (var depth = levels.Length - 1; depth >= 0; depth--)
            level = new(levels[depth], level, executor);
        return level;
    }

    /// <summary>Adds this level's correction for a residual of the level above to that level's vector.</summary>
    public void Correct(Padded<T> residual, Padded<T> target)
    {
        if (aggregates.Gathering is not null)
        {
            Tiles.For(Count, executor, (from, count) => aggregates.Restrict(residual.Start, from, count, load.Start));
            aggregates.Gather(load.Start);
        }
        Tiles.For(Count, executor, (from, count) =>
        {
            if (aggregates.Gathering is null)
                aggregates.Restrict(residual.Start, from, count, load.Start);
            Tile<T>.Multiply(count, 1, inverse.Start + from, load.Start + from, smoothed.Start + from);
        });
        Cycle(first);
        var length = iteratesTwice ? Iterate() : 1;
        Tiles.For(target.Length, executor, (from, count) =>
            aggregates.Prolong(first.Start, Overcorrection * length, from, count, target.Start)
        );
    }

    /// <summary>Sums the rows again that hold these nodes of the level above, here and on every level below.</summary>
    public void Renew(Graph above, List<int> changed)
    {
        var rows = StaleRows(changed);
        var gathered = aggregates.Gathering is null ? null : new GatheredRows(above, aggregates, rows);
        gathered?.Rows.ForEach(matrix.Own);
        rows = gathered?.Rows ?? rows;
        executor.For((rows.Count + RowsPerTask - 1) / RowsPerTask, task =>
            RenewRows(above, gathered, rows, task * RowsPerTask, Math.Min(rows.Count, (task + 1) * RowsPerTask))
        );
        unpinned.Renew(rows);
        next?.Renew(unpinned, rows);
    }

    [MethodImpl(Jit.Hot)]
    private List<int> StaleRows(List<int> changed)
    {
        var rows = new List<int>();
        for (var i = 0; i < changed.Count; i++)
            if (aggregates.Parent(changed[i]) is var row && aggregates.Owns(row) && !isStale[row])
            {
                isStale[row] = true;
                matrix.Own(row);
                rows.Add(row);
            }
        return rows;
    }

    private void RenewRows(Graph above, GatheredRows? gathered, List<int> rows, int from, int to)
    {
        using var scratch = Scratch.Open();
        var neighbours = scratch.Integers(above.GreatestDegree);
        var weights = scratch.Take(above.GreatestDegree);
        var edges = new SparseSum(scratch, Count);
        for (var i = from; i < to; i++)
        {
            var ground = gathered?.Read(rows[i], ref edges)
                ?? aggregates.SumEdges(above, rows[i], neighbours, weights, ref edges);
            matrix.Reweigh(rows[i], edges, ground);
            inverse.Start[rows[i]] = Tile<T>.From(matrix.InverseDiagonal(rows[i], Damping));
            isStale[rows[i]] = false;
        }
    }

    /// <summary>Finishes the cycle for the load, whose first Jacobi step has been taken.</summary>
    private void Cycle(Padded<T> result)
    {
        if (next is not null)
        {
            Halo.Exchange(smoothed.Start);
            Tiles.For(Count, executor, (from, count) =>
            {
                matrix.Apply(smoothed.Start, from, result.Start + from);
                Tile<T>.Combine(count, 1, load.Start + from, -1, result.Start + from, result.Start + from);
            });
            CorrectUnpinned(next, result);
        }
        Halo.Exchange(smoothed.Start);
        Tiles.For(Count, executor, (from, count) =>
        {
            var product = result.Start + from;
            matrix.Apply(smoothed.Start, from, product);
            Tile<T>.Relax(count, 1, inverse.Start + from, load.Start + from, product, smoothed.Start + from, product);
        });
    }

    [MethodImpl(Jit.Hot)]
    private void CorrectUnpinned(CoarseLevel<T> coarser, Padded<T> residual)
    {
        foreach (var node in unpinned.Pinned)
            residual.Start[node] = T.Zero;
        coarser.Correct(residual, smoothed);
        foreach (var node in unpinned.Pinned)
            smoothed.Start[node] = inverse.Start[node] * load.Start[node];
    }

    /// <summary>Minimises the energy over the first cycle's result and a second's. Returns the factor that the result lacks.</summary>
    private double Iterate()
    {
        Halo.Exchange(first.Start);
        var (energy, work, _, _) = Tiles.Sum(Count, executor, Halo.Ranks, (from, count) =>
        {
            matrix.Apply(first.Start, from, image.Start + from);
            return new(
                Tile<T>.Dot(count, first.Start + from, image.Start + from),
                Tile<T>.Dot(count, first.Start + from, load.Start + from)
            );
        });
        if (!(energy > 0))
            return 0;
        var length = work / energy;
        Tiles.For(Count, executor, (from, count) =>
        {
            Tile<T>.Combine(count, 1, load.Start + from, -length, image.Start + from, load.Start + from);
            Tile<T>.Multiply(count, 1, inverse.Start + from, load.Start + from, smoothed.Start + from);
        });
        Cycle(second);
        Halo.Exchange(second.Start);
        var (secondEnergy, secondWork, coupling, _) = Tiles.Sum(Count, executor, Halo.Ranks, (from, count) =>
        {
            matrix.Apply(second.Start, from, smoothed.Start + from);
            return new(
                Tile<T>.Dot(count, second.Start + from, smoothed.Start + from),
                Tile<T>.Dot(count, second.Start + from, load.Start + from),
                Tile<T>.Dot(count, second.Start + from, image.Start + from)
            );
        });
        var independent = secondEnergy - coupling * (coupling / energy);
        if (!(independent > LeastIndependence * Math.Abs(secondEnergy)))
            return length;
        var secondLength = secondWork / independent;
        var firstLength = length - secondLength * coupling / energy;
        Tiles.For(Count, executor, (from, count) =>
            Tile<T>.Combine(
                count,
                firstLength,
                first.Start + from,
                secondLength,
                second.Start + from,
                first.Start + from
            )
        );
        return 1;
    }
}
