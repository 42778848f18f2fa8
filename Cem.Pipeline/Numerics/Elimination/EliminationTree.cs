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

    /// <summary>Where the boundary lies among the parent's rows.</summary>
    public Run[] InParent = [];

    /// <summary>A subtree's fronts have consecutive indices, from this one up to its root's.</summary>
    public int SubtreeIndex => Children.Length == 0 ? Index : Children[0].SubtreeIndex;

    /// <summary>A subtree's pivots have consecutive positions, from this one up to its root's last.</summary>
    public int SubtreeFirst => Children.Length == 0 ? First : Children[^1].SubtreeFirst;

    public int Rows => Pivots + Boundary.Length;

    /// <summary>The length of the factor's columns for this front, in whole cache lines.</summary>
    public int PanelLength => (Rows * Pivots + 7) & -8;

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
            front.MarkRows(rowOf);
            foreach (var child in front.Children)
            {
                for (var i = 0; i < child.Boundary.Length; i++)
                    (own[i], rows[i]) = (i, rowOf[child.Boundary[i]]);
                child.InParent = Run.Between(own.AsSpan(0, child.Boundary.Length), rows);
            }
            double p = front.Pivots,
                b = front.Boundary.Length;
            Flops += p * (p * p / 3 + p * b + b * b);
            FactorLength += ((long)front.Rows * front.Pivots + 7) & -8;
            WidestBoundary = Math.Max(WidestBoundary, front.Boundary.Length);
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

    /// <summary>For each unknown, the pivot at or under which it counts as dependent on earlier ones; null for zero.</summary>
    public virtual double* Floors => null;
}
