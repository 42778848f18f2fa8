using System.Runtime.CompilerServices;

namespace Cem.Pipeline.Numerics.Multigrid;

/// <summary>The coarse matrix PᵀAP of piecewise constant functions: sums of the finer level's weights.</summary>
internal static unsafe class Galerkin
{
    public static SparseGraph Coarsen(Graph fine, Aggregates aggregates, Executor executor)
    {
        var patterns = new TilePattern[Tiles.Count(aggregates.Count)];
        var weights = new float[patterns.Length][];
        var grounds = new float[aggregates.Count];
        var gathered = aggregates.Gathering is null
            ? null
            : new GatheredRows(fine, aggregates, Enumerable.Range(0, aggregates.Count).Where(aggregates.Owns));
        Tiles.For(aggregates.Count, executor, (from, count) =>
        {
            var tile = from >> Tiles.Shift;
            var rows = grounds.AsSpan(from, Math.Min(count, grounds.Length - from));
            patterns[tile] = CoarsenTile(fine, aggregates, gathered, from, rows, out weights[tile]);
        });
        return new(patterns, weights, grounds);
    }

    [MethodImpl(Jit.Hot)]
    private static TilePattern CoarsenTile(
        Graph fine,
        Aggregates aggregates,
        GatheredRows? gathered,
        int from,
        Span<float> grounds,
        out float[] weights
    )
    {
        using var scratch = Scratch.Open();
        var rows = grounds.Length;
        var fineNeighbours = scratch.Integers(fine.GreatestDegree);
        var fineWeights = scratch.Take(fine.GreatestDegree);
        var sums = new SparseSum(scratch, aggregates.Count);
        var degrees = scratch.Integers(rows);
        var edges = (Edge**)scratch.Take(rows);
        for (var row = 0; row < rows; row++)
        {
            grounds[row] = SparseGraph.Stored(
                gathered?.Read(from + row, ref sums)
                    ?? aggregates.SumEdges(fine, from + row, fineNeighbours, fineWeights, ref sums)
            );
            degrees[row] = sums.Count;
            edges[row] = (Edge*)scratch.Take(sums.Count);
            for (var edge = 0; edge < sums.Count; edge++)
                edges[row][edge] = new Edge(sums.Keys[edge], SparseGraph.Stored(sums.Values[edge]));
        }
        var pattern = new TilePattern(new ReadOnlySpan<int>(degrees, rows));
        weights = GC.AllocateArray<float>(pattern.Neighbours.Length, pinned: true);
        for (var row = 0; row < rows; row++)
        {
            var at = pattern.EdgesOf(row).First;
            for (var edge = 0; edge < degrees[row]; edge++, at += TilePattern.Width)
                (pattern.Neighbours[at], weights[at]) = edges[row][edge];
        }
        return pattern;
    }

    private readonly record struct Edge(int Neighbour, float Weight);
}
