using System.Numerics;
using System.Runtime.CompilerServices;

namespace Cem.Pipeline.Numerics.Multigrid;

/// <summary>One multigrid cycle, which approximates A⁻¹ on the nodes that are not held. It owns its buffers.</summary>
internal abstract unsafe class Cycle
{
    public static Cycle Of(Hierarchy hierarchy, Executor executor) =>
        hierarchy.SuitsSinglePrecision ? new Cycle<float>(hierarchy, executor) : new Cycle<double>(hierarchy, executor);

    public abstract Padded<bool> Held { get; }

    /// <summary>Holds each of these nodes that is free, and frees each that is held.</summary>
    public abstract void Toggle(List<int> nodes);

    /// <summary>Σ r²/D over the free nodes of a tile.</summary>
    public abstract double Weigh(double* residual, int from, int count);

    /// <summary>Takes a tile of the residual, times a scale, and returns Σ r²/D of that.</summary>
    public abstract double Load(double* residual, double scale, int from, int count);

    /// <summary>Runs the cycle on the loaded residual, and returns the product of the result with a vector.</summary>
    public abstract double Run(Padded<double> other);

    /// <summary>A tile of the result, for which <paramref name="buffer"/> may be used.</summary>
    public abstract double* Result(int from, int count, double* buffer);
}

/// <summary>Two Chebyshev-Jacobi steps with the grid's matrix before the coarse correction, and two after it.</summary>
internal sealed unsafe class Cycle<T> : Cycle
    where T : unmanaged, INumberBase<T>
{
    /// <summary>The steps damp the eigenvalues of D⁻¹A from this up to 1.</summary>
    private const double LeastSmoothed = 0.15;

    private static readonly double ShortStep = 2 / (1 + LeastSmoothed + (1 - LeastSmoothed) / Math.Sqrt(2));
    private static readonly double LongStep = 2 / (1 + LeastSmoothed - (1 - LeastSmoothed) / Math.Sqrt(2));

    private readonly ScaledMatrix scaled;
    private readonly GridOperator<T> matrix;
    private readonly Executor executor;
    private readonly Padded<bool> held;
    private readonly GridGraph graph;
    private readonly CoarseLevel<T>? coarse;

    // 1/D, with zero at the nodes that are held or absent.
    private readonly Padded<T> inverse;
    private readonly Padded<T> load;
    private readonly Padded<T> odd;
    private readonly Padded<T> even;

    // The held nodes that lie in an aggregate, and so get a share of its correction.
    private readonly List<int> heldMembers = [];

    public Cycle(Hierarchy hierarchy, Executor executor)
    {
        this.executor = executor;
        scaled = hierarchy.Matrix;
        matrix = scaled.Rounded<T>(executor);
        held = new(Count);
        hierarchy.Fixed.Span.CopyTo(held.Span);
        graph = new GridGraph(scaled, held);
        coarse = CoarseLevel<T>.Of(hierarchy.Levels, executor);
        inverse = new(Count);
        load = new(Count);
        odd = matrix.NewVector();
        even = matrix.NewVector();
        Tiles.For(Count, executor, Invert);
    }

    private int Count => matrix.Nodes.Volume;

    private Halo Halo => matrix.Halo;

    public override Padded<bool> Held => held;

    public override void Toggle(List<int> nodes)
    {
        var changed = new List<int>(nodes);
        var neighbours = stackalloc int[graph.GreatestDegree];
        var weights = stackalloc double[graph.GreatestDegree];
        foreach (var node in nodes)
        {
            var holds = !held.Start[node];
            held.Start[node] = false;
            changed.AddRange(new Span<int>(neighbours, graph.Edges(node, neighbours, weights, out _)));
            held.Start[node] = holds;
            var bound = holds ? 0 : scaled.Bound(node);
            inverse.Start[node] = Tile<T>.From(bound > 0 ? 1 / bound : 0);
            if (holds)
                heldMembers.Add(node);
        }
        foreach (var ghost in Halo.ExchangeFlags(held.Start))
        {
            var holds = held.Start[ghost];
            held.Start[ghost] = false;
            changed.AddRange(new Span<int>(neighbours, graph.Edges(ghost, neighbours, weights, out _)));
            held.Start[ghost] = holds;
        }
        heldMembers.RemoveAll(node => !held.Start[node]);
        coarse?.Renew(graph, changed);
    }

    public override double Weigh(double* residual, int from, int count)
    {
        var weighted = stackalloc double[Tiles.Length];
        Tile<double>.Multiply(
            count,
            1,
            Tile<T>.Widen(count, inverse.Start + from, weighted),
            residual + from,
            weighted
        );
        return Tile<double>.Dot(count, weighted, residual + from);
    }

    public override double Load(double* residual, double scale, int from, int count)
    {
        var tile = load.Start + from;
        Tile<T>.Narrow(count, scale, residual + from, tile);
        Tile<T>.Select(count, inverse.Start + from, tile, tile);
        Tile<T>.Multiply(count, ShortStep, inverse.Start + from, tile, odd.Start + from);
        return Tile<T>.Dot(count, tile, odd.Start + from) / ShortStep;
    }

    public override double Run(Padded<double> other)
    {
        Halo.Exchange(odd.Start);
        Tiles.For(Count, executor, (from, count) => Relax(LongStep, odd, even, from, count));
        if (coarse is not null)
        {
            Halo.Exchange(even.Start);
            Tiles.For(Count, executor, (from, count) =>
            {
                var tile = odd.Start + from;
                matrix.Apply(even.Start, from, count, tile);
                Tile<T>.Combine(count, 1, load.Start + from, -1, tile, tile);
            });
            Clear(heldMembers, odd.Start);
            coarse.Correct(odd, even);
            Clear(heldMembers, even.Start);
        }
        Halo.Exchange(even.Start);
        Tiles.For(Count, executor, (from, count) => Relax(LongStep, even, odd, from, count));
        Halo.Exchange(odd.Start);
        return Tiles
            .Sum(Count, executor, Halo.Ranks, (from, count) =>
            {
                var buffer = stackalloc double[Tiles.Length];
                Relax(ShortStep, odd, even, from, count);
                return new(Tile<double>.Dot(count, Result(from, count, buffer), other.Start + from));
            })
            .First;
    }

    public override double* Result(int from, int count, double* buffer) =>
        Tile<T>.Widen(count, even.Start + from, buffer);

    [MethodImpl(Jit.Hot)]
    private static void Clear(List<int> nodes, T* values)
    {
        for (var i = 0; i < nodes.Count; i++)
            values[nodes[i]] = default;
    }

    private void Relax(double step, Padded<T> source, Padded<T> target, int from, int count)
    {
        var tile = target.Start + from;
        matrix.Apply(source.Start, from, count, tile);
        Tile<T>.Relax(count, step, inverse.Start + from, load.Start + from, tile, source.Start + from, tile);
    }

    private void Invert(int from, int count)
    {
        var inverses = stackalloc double[Tiles.Length];
        scaled.InverseBounds(from, count, inverses);
        Halo.ClearGhosts(from, count, inverses);
        var isHeld = new Span<bool>(held.Start + from, count);
        for (var i = 0; isHeld[i..].IndexOf(true) is >= 0 and var skip; i += skip + 1)
            inverses[i + skip] = 0;
        Tile<T>.Narrow(count, 1, inverses, inverse.Start + from);
    }
}
