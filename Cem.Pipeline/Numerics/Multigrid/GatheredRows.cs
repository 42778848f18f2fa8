using System.Runtime.InteropServices;

namespace Cem.Pipeline.Numerics.Multigrid;

/// <summary>Rows of a level that every rank holds, each summed by the rank on which its members lie.</summary>
internal sealed unsafe class GatheredRows
{
    private readonly Entry[] entries;
    private readonly Dictionary<int, int> firstEntries = [];

    /// <summary>Every rank must call this, with some of its own rows.</summary>
    public GatheredRows(Graph fine, Aggregates aggregates, IEnumerable<int> ownRows)
    {
        using var scratch = Scratch.Open();
        var neighbours = scratch.Integers(fine.GreatestDegree);
        var weights = scratch.Take(fine.GreatestDegree);
        var edges = new SparseSum(scratch, aggregates.Count);
        var own = new List<Entry>();
        foreach (var row in ownRows)
        {
            own.Add(new Entry(row, row, aggregates.SumEdges(fine, row, neighbours, weights, ref edges)));
            for (var edge = 0; edge < edges.Count; edge++)
                own.Add(new Entry(row, edges.Keys[edge], edges.Values[edge]));
        }
        entries = aggregates.Ranks.Joined<Entry>(CollectionsMarshal.AsSpan(own));
        for (var i = 0; i < entries.Length; i++)
            if (firstEntries.TryAdd(entries[i].Row, i))
                Rows.Add(entries[i].Row);
    }

    /// <summary>The rows of all the ranks.</summary>
    public List<int> Rows { get; } = [];

    /// <summary>Writes a row's edges, and returns its ground.</summary>
    public double Read(int row, ref SparseSum edges)
    {
        var first = firstEntries[row];
        edges.Count = 0;
        for (var i = first + 1; i < entries.Length && entries[i].Row == row; i++)
            edges.Add(entries[i].Column, entries[i].Weight);
        return entries[first].Weight;
    }

    /// <summary>A row begins with its ground, as an edge to itself.</summary>
    private readonly record struct Entry(int Row, int Column, double Weight);
}
