using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Cem.Domain;
using Cem.Pipeline.Discretisation;
using Cem.Pipeline.Numerics;
using LanguageExt;
using LanguageExt.Common;

namespace Cem.Pipeline;

/// <summary>κ in every fine cell, known to be finite and positive definite.</summary>
public sealed class Medium : ISized
{
    // Beyond these, products of a few values leave the range of a double.
    private const double Least = 1e-100;
    private const double Greatest = 1e100;

    // The nine entries of κ, and then the reaction.
    private const int ReactionSlot = 9;

    private readonly double[]?[] components;

    private Medium(Grid grid, Term[] terms, double[]?[] components)
    {
        Grid = grid;
        Terms = terms;
        this.components = components;
        Cells = Index3.Of(grid.Cells.AsSpan());
        Nodes = Cells.Nodes(grid.Dimension);
        Corners = new Box(default, new(2, 2, grid.Dimension - 1)).Numbers(Nodes);
    }

    /// <summary>The fine grid.</summary>
    public Grid Grid { get; }

    /// <summary>The entry of κ in a fine cell.</summary>
    public double this[int cell, int row, int column] => components[3 * row + column]?[cell] ?? 0;

    internal Term[] Terms { get; }

    internal Index3 Cells { get; }

    internal Index3 Nodes { get; }

    /// <summary>How far each corner of an element lies from its first, in node numbers.</summary>
    internal int[] Corners { get; }

    /// <summary>The ratio of the greatest diagonal entry of κ to the least.</summary>
    internal double Contrast { get; private set; }

    long ISized.Bytes => 8L * Terms.Length * Cells.Volume;

    internal double[]? Component(int row, int column) => components[3 * row + column];

    /// <summary>In each cell the coefficient r of a term r·u, such as the mass of a time step; null if there is none.</summary>
    internal double[]? Reaction => components[ReactionSlot];

    /// <summary>The medium of −div(κ∇u) + r·u, with the second term lumped. r must be 0 in a void.</summary>
    internal Medium WithReaction(double[] reaction)
    {
        var lumped = ReferenceElement.LumpedMass(Grid);
        var term = new Term(reaction, lumped) { RowSum = lumped[0] };
        var stiffness = Array.FindAll(Terms, other => other.RowSum == 0);
        return new Medium(Grid, [.. stiffness, term], [.. components[..ReactionSlot], reaction])
        {
            Contrast = Contrast,
        };
    }

    internal static Fin<Medium> Sample(Grid grid, Conductivity kappa)
    {
        var components = new double[]?[ReactionSlot + 1];
        var terms = new List<Term>();
        for (var a = 0; a < grid.Dimension; a++)
        for (var b = a; b < grid.Dimension; b++)
        {
            if (kappa.Component(a, b) is not { } field)
                continue;
            if (kappa.IsScalar && a > 0)
                Vectors.Add(terms[0].Stiffness, 1, ReferenceElement.Stiffness(grid, a, a));
            else
                terms.Add(new Term(field.AtCells(grid).Raw(), ReferenceElement.Stiffness(grid, a, b)));
            components[3 * a + b] = components[3 * b + a] = terms[^1].Values;
        }
        var medium = new Medium(grid, terms.ToArray(), components);
        var (first, count) = medium.FindFaults(kappa.IsScalar);
        return count == 0 ? medium : medium.Describe(first, count, kappa.IsScalar);
    }

    /// <summary>Writes the stiffness matrices of a box's fine cells, one after another.</summary>
    [MethodImpl(Jit.Hot)]
    internal unsafe void Stiffness(Box box, double* matrices)
    {
        var length = Terms[0].Stiffness.Length;
        new Span<double>(matrices, length * box.Extent.Volume).Clear();
        for (var z = box.Lower.Z; z < box.Upper.Z; z++)
        for (var y = box.Lower.Y; y < box.Upper.Y; y++)
        for (var x = box.Lower.X; x < box.Upper.X; x++, matrices += length)
            foreach (var term in Terms)
                Vectors.Add(new Span<double>(matrices, length), term.Values[Cells.Number(x, y, z)], term.Stiffness);
    }

    /// <summary>Whether a box of this medium holds the same bits as one of the same extent in another.</summary>
    [MethodImpl(Jit.Hot)]
    internal bool SameContent(Box box, Medium other, Index3 otherLower)
    {
        var extent = box.Extent;
        for (var component = 0; component < components.Length; component++)
        {
            var (mine, theirs) = (components[component], other.components[component]);
            if (mine is null != theirs is null)
                return false;
            for (var row = 0; mine is not null && row < extent.Y * extent.Z; row++)
            {
                var step = new Index3(0, row % extent.Y, row / extent.Y);
                if (
                    !Sequences.SameBits<double>(
                        mine.AsSpan(Cells.Number(box.Lower + step), extent.X),
                        theirs.AsSpan(Cells.Number(otherLower + step), extent.X)
                    )
                )
                    return false;
            }
        }
        return true;
    }

    [MethodImpl(Jit.Hot)]
    internal int HashContent(Box box)
    {
        var hash = (ulong)box.Extent.X;
        foreach (var term in Terms)
            for (var z = box.Lower.Z; z < box.Upper.Z; z++)
            for (var y = box.Lower.Y; y < box.Upper.Y; y++)
                foreach (
                    var bits in MemoryMarshal.Cast<double, ulong>(
                        term.Values.AsSpan(Cells.Number(box.Lower.X, y, z), box.Extent.X)
                    )
                )
                    hash = (hash ^ hash >> 29) * 0x9E3779B97F4A7C15 + bits;
        return (int)((hash ^ hash >> 32) * 0x9E3779B97F4A7C15 >> 32);
    }

    [MethodImpl(Jit.Hot)]
    private (int First, int Count) FindFaults(bool scalar)
    {
        var (first, count, least, greatest) = (0, 0, double.MaxValue, 0.0);
        var (xx, yy, zz) = (components[0]!, components[4]!, components[8] ?? components[0]!);
        for (var cell = xx.Length - 1; cell >= 0; cell--)
        {
            double low = scalar ? xx[cell] : Math.Min(xx[cell], Math.Min(yy[cell], zz[cell])),
                high = scalar ? low : Math.Max(xx[cell], Math.Max(yy[cell], zz[cell]));
            if (!(low >= Least && high <= Greatest && (scalar || IsPositiveDefinite(cell))))
                (first, count) = (cell, count + 1);
            (least, greatest) = (low < least ? low : least, high > greatest ? high : greatest);
        }
        Contrast = greatest / least;
        return (first, count);
    }

    // The pivots of a Cholesky factorisation.
    private bool IsPositiveDefinite(int cell)
    {
        double xx = this[cell, 0, 0],
            xy = this[cell, 0, 1],
            xz = this[cell, 0, 2];
        double second = this[cell, 1, 1] - xy * xy / xx,
            coupling = this[cell, 1, 2] - xy * xz / xx;
        return second > 1e-14 * this[cell, 1, 1]
            && (
                Grid.Dimension == 2
                || this[cell, 2, 2] - xz * xz / xx - coupling * coupling / second > 1e-14 * this[cell, 2, 2]
            );
    }

    private Error Describe(int cell, int count, bool scalar)
    {
        var at = Cells.At(cell);
        var axes = Enumerable.Range(0, Grid.Dimension).ToArray();
        var value = scalar
            ? Words.Number(this[cell, 0, 0])
            : string.Join(
                ", ",
                from a in axes
                from b in axes
                where b >= a
                select $"{"xyz"[a]}{"xyz"[b]} = {Words.Number(this[cell, a, b])}"
            );
        var rule = scalar ? "positive and finite" : "finite and positive definite";
        return Fault.At(
            "kappa",
            $"must be {rule} (from 1e-100 to 1e100), but is {value} in cell ({string.Join(", ", axes.Select(a => at[a]))}), at "
                + Words.Point(Grid, at.X + 0.5, at.Y + 0.5, at.Z + 0.5)
                + (count > 1 ? $"; {count - 1} more cells are at fault" : "")
        );
    }

    /// <summary>One independent component of κ, and the element matrix that it multiplies.</summary>
    internal sealed record Term(double[] Values, double[] Stiffness)
    {
        /// <summary>What the element matrix makes of a constant: nothing, except in the reaction's term.</summary>
        public double RowSum { get; init; }
    }
}
