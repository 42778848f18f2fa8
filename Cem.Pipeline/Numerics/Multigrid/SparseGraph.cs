using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Cem.Pipeline.Numerics.Multigrid;

/// <summary>
/// A coarse level's matrix. Single precision serves its weights at any contrast, since they are only ever added to
/// each other and multiplied by differences.
/// </summary>
internal sealed unsafe class SparseGraph(TilePattern[] patterns, float[][] weights, float[] grounds) : Graph
{
    /// <summary>A weight is raised to this, so that it stays a normal number.</summary>
    public const double LeastWeight = 1e-36;

    private const int Width = TilePattern.Width;

    /// <summary>The weights of the graph that this one was copied from, which it must not write.</summary>
    private float[][]? Shared { get; init; }

    public override int Count => grounds.Length;

    public override int GreatestDegree { get; } = GreatestOf(patterns);

    public long Bytes
    {
        get
        {
            var bytes = (long)sizeof(float) * Count;
            foreach (var pattern in patterns)
                bytes += pattern.Bytes + sizeof(float) * pattern.Neighbours.Length;
            return bytes;
        }
    }

    [MethodImpl(Jit.Inline)]
    public static float Stored(double weight) => (float)(weight is > 0 and < LeastWeight ? LeastWeight : weight);

    /// <summary>A copy that may be reweighed. It shares each tile's weights until <see cref="Own"/> is called for it.</summary>
    public SparseGraph Copy() =>
        new(patterns, (float[][])weights.Clone(), (float[])grounds.Clone()) { Shared = weights };

    /// <summary>Makes a node's weights this copy's own.</summary>
    [MethodImpl(Jit.Inline)]
    public void Own(int node)
    {
        var tile = node >> Tiles.Shift;
        if (weights[tile] == Shared![tile])
            weights[tile] = (float[])weights[tile].Clone();
    }

    /// <summary>Gives a node's own edges new weights. An edge that is not among them gets zero.</summary>
    [MethodImpl(Jit.Hot)]
    public void Reweigh(int node, in SparseSum edges, double ground)
    {
        var pattern = patterns[node >> Tiles.Shift];
        var values = weights[node >> Tiles.Shift];
        var (first, end) = pattern.EdgesOf(node % Tiles.Length);
        for (var edge = first; edge < end; edge += Width)
            values[edge] = Stored(edges[pattern.Neighbours[edge]]);
        grounds[node] = Stored(ground);
    }

    [MethodImpl(Jit.Hot)]
    public override int Edges(int node, int* neighbours, double* edgeWeights, out double ground)
    {
        var pattern = patterns[node >> Tiles.Shift];
        var values = weights[node >> Tiles.Shift];
        var (first, end) = pattern.EdgesOf(node % Tiles.Length);
        var degree = 0;
        for (var edge = first; edge < end; edge += Width)
        {
            neighbours[degree] = pattern.Neighbours[edge];
            edgeWeights[degree++] = values[edge];
        }
        ground = grounds[node];
        return degree;
    }

    /// <summary>1/(ground + weights/damping): a damped Jacobi step, and an exact one for a node without edges.</summary>
    [MethodImpl(Jit.Hot)]
    public double InverseDiagonal(int node, double damping)
    {
        var values = weights[node >> Tiles.Shift];
        var (first, end) = patterns[node >> Tiles.Shift].EdgesOf(node % Tiles.Length);
        var sum = 0f;
        for (var edge = first; edge < end; edge += Width)
            sum += values[edge];
        var diagonal = grounds[node] + sum / damping;
        return diagonal > 0 ? 1 / diagonal : 0;
    }

    /// <summary>Writes the rows of A·x of one tile to <paramref name="product"/>.</summary>
    [MethodImpl(Jit.Hot)]
    public void Apply<T>(T* x, int from, T* product)
        where T : unmanaged, INumberBase<T>
    {
        var pattern = patterns[from >> Tiles.Shift];
        var starts = pattern.Starts;
        var flows = stackalloc T[Width];
        var tile = x + from;
        fixed (int* allRows = pattern.Rows)
        fixed (int* neighbours = pattern.Neighbours)
        fixed (float* values = weights[from >> Tiles.Shift])
            for (var slice = 0; slice < starts.Length - 1; slice++)
            {
                var rows = allRows + slice * Width;
                for (var lane = 0; lane < Width; lane += 2 * Vector128<T>.Count)
                {
                    var upper = Vector128<T>.Count;
                    var ownLower = Gather(tile, rows + lane);
                    var ownUpper = Gather(tile, rows + lane + upper);
                    var sumLower = Vector128<T>.Zero;
                    var sumUpper = Vector128<T>.Zero;
                    for (nint edge = starts[slice] + lane, end = starts[slice + 1]; edge < end; edge += Width)
                    {
                        sumLower += Load<T>(values + edge) * (ownLower - Gather(x, neighbours + edge));
                        sumUpper += Load<T>(values + edge + upper) * (ownUpper - Gather(x, neighbours + edge + upper));
                    }
                    sumLower.Store(flows + lane);
                    sumUpper.Store(flows + lane + upper);
                }
                for (var lane = 0; lane < Width; lane++)
                    product[rows[lane]] = flows[lane];
            }
        AddGround(grounds.AsSpan(from, Math.Min(Tiles.Length, Count - from)), tile, product);
    }

    [MethodImpl(Jit.Inline)]
    private static void AddGround<T>(Span<float> ground, T* x, T* product)
        where T : unmanaged, INumberBase<T>
    {
        var row = 0;
        fixed (float* values = ground)
            for (; row + Vector128<T>.Count <= ground.Length; row += Vector128<T>.Count)
                (Vector128.Load(product + row) + Load<T>(values + row) * Vector128.Load(x + row)).Store(product + row);
        for (; row < ground.Length; row++)
            product[row] += Tile<T>.From(ground[row]) * x[row];
    }

    [MethodImpl(Jit.Inline)]
    private static Vector128<T> Load<T>(float* values) =>
        typeof(T) == typeof(float)
            ? Vector128.Load(values).As<float, T>()
            : Vector128.WidenLower(Vector128.CreateScalarUnsafe(*(double*)values).AsSingle()).As<double, T>();

    // Single loads are as fast as the processor's gather instruction, and work on every processor.
    [MethodImpl(Jit.Inline)]
    private static Vector128<T> Gather<T>(T* x, int* at)
        where T : unmanaged
    {
        if (typeof(T) == typeof(double))
            return Vector128.Create(((double*)x)[at[0]], ((double*)x)[at[1]]).As<double, T>();
        var singles = (float*)x;
        return Vector128.Create(singles[at[0]], singles[at[1]], singles[at[2]], singles[at[3]]).As<float, T>();
    }

    private static int GreatestOf(TilePattern[] patterns)
    {
        var greatest = 0;
        foreach (var pattern in patterns)
            greatest = Math.Max(greatest, pattern.GreatestDegree);
        return greatest;
    }
}
