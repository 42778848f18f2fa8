using System.Runtime.CompilerServices;
using Cem.Domain;
using Cem.Pipeline.Numerics;

namespace Cem.Pipeline.Discretisation;

/// <summary>The connected parts of the solid. Cells that share a node are connected, even if that is only a corner.</summary>
/// <param name="NodeParts">The part of each node, or <see cref="None"/>; null if there is no void.</param>
/// <param name="Sizes">The number of cells in each part.</param>
internal sealed record SolidParts(int[]? NodeParts, long[] Sizes)
{
    /// <summary>The part of a node that touches no solid cell.</summary>
    public const int None = -1;

    public int Count => Sizes.Length;

    public long Bytes => (long)sizeof(int) * (NodeParts?.Length ?? 0);

    public int this[int node] => NodeParts?[node] ?? 0;

    public static SolidParts Whole(Grid grid) =>
        new(null, [(long)grid.Cells[0] * grid.Cells[1] * (grid.Dimension == 3 ? grid.Cells[2] : 1)]);

    /// <summary>Finds the parts by joining stretches of solid cells along x, of which there are far fewer than cells.</summary>
    [MethodImpl(Jit.Hot)]
    public static SolidParts Of(Medium medium)
    {
        var cells = medium.Cells;
        var nodes = medium.Nodes;
        var corners = medium.Corners;
        var stretches = Stretches(medium.Component(0, 0)!, cells);
        var nodeParts = GC.AllocateUninitializedArray<int>(nodes.Volume);
        Array.Fill(nodeParts, None);

        // Each node first names the last stretch that touched it, and stretches that meet at a node are joined.
        var sets = new DisjointSets(stretches.Count);
        for (var i = 0; i < stretches.Count; i++)
        for (var corner = 0; corner < corners.Length; corner += 2)
        {
            var line = nodeParts.AsSpan(
                nodes.Number(cells.At(stretches[i].First)) + corners[corner],
                stretches[i].Length + 1
            );
            for (var x = 0; x < line.Length; x++)
                if (line[x] != None && (x == 0 || line[x] != line[x - 1]))
                    sets.Join(line[x], i);
            line.Fill(i);
        }
        var partOfStretch = new int[stretches.Count];
        var sizes = new List<long>();
        for (var i = 0; i < stretches.Count; i++)
        {
            partOfStretch[i] = Number(sets, i, partOfStretch, sizes);
            if (medium.Halo.Owns(nodes.Number(cells.At(stretches[i].First))))
                sizes[partOfStretch[i]] += stretches[i].Length;
        }
        var parts = new SolidParts(Renumbered(nodeParts, partOfStretch), [.. sizes]);
        return medium.Halo.IsShared ? parts.JoinedAcross(medium.Halo) : parts;
    }

    /// <summary>The parts that are kept, in the same order.</summary>
    public SolidParts Only(bool[] kept)
    {
        var next = 0;
        var numbers = Array.ConvertAll(kept, isKept => isKept ? next++ : None);
        return new SolidParts(Renumbered([.. NodeParts!], numbers), [.. Sizes.Where((_, part) => kept[part])]);
    }

    /// <summary>Sets the entries of nodes that touch no solid cell.</summary>
    [MethodImpl(Jit.Hot)]
    public void FillAbsent<T>(T[] nodal, T value)
    {
        var parts = NodeParts ?? [];
        for (var node = 0; node < parts.Length; node++)
            if (parts[node] == None)
                nodal[node] = value;
    }

    /// <summary>The parts of the whole solid, from each slab's own. Those that share a ghost node are one.</summary>
    private SolidParts JoinedAcross(Halo halo)
    {
        var offset = checked((int)halo.Ranks.Offsets(Count)[halo.Ranks.Index]);
        var labels = Renumbered(NodeParts!, [.. Enumerable.Range(offset, Count)]);
        int[] ghosts = [.. halo.Lower.Ghosts, .. halo.Upper.Ghosts];
        var own = Array.ConvertAll(ghosts, ghost => labels[ghost]);
        halo.Exchange(labels);
        Link[] links =
        [
            .. own.Zip(ghosts, (part, ghost) => new Link(part, labels[ghost]))
                .Where(link => link.Own != None)
                .Distinct(),
        ];

        var pieces = halo.Ranks.Joined<long>(Sizes);
        var sets = new DisjointSets(pieces.Length);
        foreach (var link in halo.Ranks.Joined<Link>(links))
            sets.Join(link.Own, link.Neighbours);
        var numbers = new int[pieces.Length];
        var sizes = new List<long>();
        for (var piece = 0; piece < pieces.Length; piece++)
        {
            numbers[piece] = Number(sets, piece, numbers, sizes);
            sizes[numbers[piece]] += pieces[piece];
        }
        return new SolidParts(Renumbered(labels, numbers), [.. sizes]);
    }

    /// <summary>The part of a piece, given those of the pieces before it. The first piece of a part opens it.</summary>
    private static int Number(DisjointSets sets, int piece, int[] numbers, List<long> sizes)
    {
        var first = sets.Find(piece);
        if (first != piece)
            return numbers[first];
        sizes.Add(0);
        return sizes.Count - 1;
    }

    [MethodImpl(Jit.Hot)]
    private static int[] Renumbered(int[] labels, int[] numbers)
    {
        foreach (ref var label in labels.AsSpan())
            label = label == None ? None : numbers[label];
        return labels;
    }

    [MethodImpl(Jit.Hot)]
    private static List<Stretch> Stretches(double[] kappa, Index3 cells)
    {
        var stretches = new List<Stretch>();
        for (var rowStart = 0; rowStart < kappa.Length; rowStart += cells.X)
        for (var cell = rowStart; cell < rowStart + cells.X; cell++)
        {
            var first = cell;
            while (cell < rowStart + cells.X && kappa[cell] != 0)
                cell++;
            if (cell > first)
                stretches.Add(new Stretch(first, cell - first));
        }
        return stretches;
    }

    private readonly record struct Stretch(int First, int Length);

    private readonly record struct Link(int Own, int Neighbours);
}
