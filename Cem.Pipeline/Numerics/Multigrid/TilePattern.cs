using System.Runtime.CompilerServices;

namespace Cem.Pipeline.Numerics.Multigrid;

/// <summary>
/// Where the edges of one tile of a coarse level lie. Rows are sorted by length into slots, and each
/// <see cref="Width"/> slots form a slice whose edges are interleaved, so that one vector holds an edge of each row.
/// A shorter row is filled up with edges of no weight to node 0.
/// </summary>
internal sealed unsafe class TilePattern
{
    public const int Width = 8;

    /// <summary>Rows longer than this are rare, and are not sorted among themselves.</summary>
    private const int LongestSorted = 63;

    private readonly ushort[] slots;
    private readonly int[] degrees;

    /// <summary>A pattern for rows of these lengths, whose neighbours are yet to be written.</summary>
    [MethodImpl(Jit.Hot)]
    public TilePattern(ReadOnlySpan<int> lengths)
    {
        degrees = lengths.ToArray();
        var slices = (degrees.Length + Width - 1) / Width;
        Rows = new int[slices * Width];
        slots = new ushort[degrees.Length];
        SortByDegree();
        Starts = new int[slices + 1];
        for (var slice = 0; slice < slices; slice++)
        {
            var longest = 0;
            for (var slot = slice * Width; slot < Math.Min(degrees.Length, (slice + 1) * Width); slot++)
                longest = Math.Max(longest, degrees[Rows[slot]]);
            Starts[slice + 1] = Starts[slice] + Width * longest;
            GreatestDegree = Math.Max(GreatestDegree, longest);
        }

        // Pinned, so that the collector never copies it.
        Neighbours = GC.AllocateArray<int>(Starts[slices], pinned: true);
    }

    /// <summary>The row in each slot, counted from the tile's first. Spare slots lead into the vectors' margin.</summary>
    public int[] Rows { get; }

    public int GreatestDegree { get; }

    public long Bytes => sizeof(int) * (Neighbours.Length + 3L * Rows.Length);

    /// <summary>Where each slice's edges begin, and last their number.</summary>
    public int[] Starts { get; }

    /// <summary>The node that each edge leads to.</summary>
    public int[] Neighbours { get; }

    /// <summary>Where a row's edges lie, at steps of <see cref="Width"/>.</summary>
    [MethodImpl(Jit.Inline)]
    public (int First, int End) EdgesOf(int row)
    {
        var first = Starts[slots[row] / Width] + slots[row] % Width;
        return (first, first + Width * degrees[row]);
    }

    [MethodImpl(Jit.Hot)]
    private void SortByDegree()
    {
        var ends = new int[LongestSorted + 1];
        foreach (var degree in degrees)
            ends[Math.Min(degree, LongestSorted)]++;
        for (var degree = 1; degree <= LongestSorted; degree++)
            ends[degree] += ends[degree - 1];
        for (var row = degrees.Length - 1; row >= 0; row--)
        {
            slots[row] = (ushort)--ends[Math.Min(degrees[row], LongestSorted)];
            Rows[slots[row]] = row;
        }
        for (var spare = degrees.Length; spare < Rows.Length; spare++)
            Rows[spare] = spare;
    }
}
