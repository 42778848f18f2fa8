using System.Runtime.CompilerServices;

namespace Cem.Pipeline.Numerics;

/// <summary>
/// One merge of boxes: the unknowns from <paramref name="first"/> on are eliminated, and leave a dense Schur
/// complement on <paramref name="boundary"/>, which the parent takes up.
/// </summary>
internal sealed class Front(int index, int first, int pivots, int[] boundary, Front[] children)
{
    /// <summary>The place in the order of elimination; children come first.</summary>
    public readonly int Index = index;
    public readonly int First = first;
    public readonly int Pivots = pivots;

    /// <summary>The later unknowns that this box touches, ascending.</summary>
    public readonly int[] Boundary = boundary;
    public readonly Front[] Children = children;

    /// <summary>
    /// For a box that is condensed once for many trees, the number of its first element; else −1. Its boundary is
    /// its whole surface in the box's own order, with positions past the tree's for nodes that are held at zero.
    /// </summary>
    public int Shared = -1;

    /// <summary>Where the boundary lies among the parent's rows.</summary>
    public Run[] InParent = [];

    /// <summary>A subtree's fronts have consecutive indices, from this one up to its root's.</summary>
    public int SubtreeIndex => Children.Length == 0 ? Index : Children[0].SubtreeIndex;

    /// <summary>A subtree's pivots have consecutive positions, from this one up to its root's last.</summary>
    public int SubtreeFirst => Children.Length == 0 ? First : Children[^1].SubtreeFirst;

    public readonly int Rows = pivots + boundary.Length;

    /// <summary>The distance between the factor's columns.</summary>
    public readonly int Stride = Aligned(pivots + boundary.Length);

    /// <summary>Long columns start on cache lines, as a wide store that straddles two is slow.</summary>
    [MethodImpl(Jit.Inline)]
    public static int Aligned(int rows) => rows < 32 ? rows : (rows + 7) & -8;

    /// <summary>The length of the factor's columns for this front, in whole cache lines.</summary>
    public int PanelLength => Shared >= 0 ? 0 : (Stride * Pivots + 7) & -8;

    /// <summary>Writes each of the front's rows at the position of its unknown.</summary>
    [MethodImpl(Jit.Hot)]
    public void MarkRows(Span<int> rowOf)
    {
        for (var i = 0; i < Pivots; i++)
            rowOf[First + i] = i;
        for (var i = 0; i < Boundary.Length; i++)
            rowOf[Boundary[i]] = Pivots + i;
    }
}

/// <summary>
/// The structure of a nested dissection. Unknowns are numbered in the order of elimination; the last
/// <see cref="Kept"/> are never eliminated, and carry the root's Schur complement.
/// </summary>
internal sealed class EliminationTree
{
    [MethodImpl(Jit.Hot)]
    public EliminationTree(Front[] fronts, int eliminated, int kept)
    {
        (Fronts, Eliminated, Kept) = (fronts, eliminated, kept);
        int[] rowOf = new int[Size],
            own = new int[Size],
            rows = new int[Size];
        foreach (var front in fronts)
        {
            WidestBoundary = Math.Max(WidestBoundary, front.Boundary.Length);
            if (front.Shared >= 0)
                continue;
            front.MarkRows(rowOf);
            foreach (var child in front.Children)
            {
                var count = 0;
                for (var i = 0; i < child.Boundary.Length; i++)
                    if (child.Boundary[i] < Size)
                        (own[count], rows[count++]) = (i, rowOf[child.Boundary[i]]);
                if (child.Shared >= 0)
                    Array.Sort(rows, own, 0, count);
                child.InParent = Run.Between(own.AsSpan(0, count), rows);
            }
            double p = front.Pivots,
                b = front.Boundary.Length;
            Flops += p * (p * p / 3 + p * b + b * b);
            FactorLength += ((long)front.Stride * front.Pivots + 7) & -8;
        }
    }

    public Front[] Fronts { get; }

    /// <summary>The roots of the subtrees at a depth, or above it where a branch ends early. They can run side by side.</summary>
    public List<Front> Subtrees(int depth)
    {
        var subtrees = new List<Front>();
        Collect(Fronts[^1], depth);
        return subtrees;

        void Collect(Front front, int levels)
        {
            foreach (var child in front.Children)
                if (levels == 1 || child.Children.Length == 0)
                    subtrees.Add(child);
                else
                    Collect(child, levels - 1);
        }
    }

    public int Eliminated { get; }

    public int Kept { get; }

    public int Size => Eliminated + Kept;

    public int WidestBoundary { get; }

    public double Flops { get; }

    public long FactorLength { get; }
}

/// <summary>Supplies a matrix's own entries to the fronts.</summary>
internal abstract unsafe class FrontAssembler
{
    /// <summary>Adds the front's share of the lower triangle: pivot columns to the panel, the others to the update.</summary>
    public abstract void Assemble(Front front, Columns panel, Columns update);

    /// <summary>The condensed box of a shared front.</summary>
    public virtual SharedBox Shared(Front front) => throw new InvalidOperationException("This matrix shares no box.");

    /// <summary>For each unknown, the pivot at or under which it counts as dependent on earlier ones; null for zero.</summary>
    public virtual double* Floors => null;
}
