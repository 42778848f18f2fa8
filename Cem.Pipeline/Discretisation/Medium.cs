using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Cem.Domain;
using Cem.Pipeline.Discretisation;
using Cem.Pipeline.Numerics;
using LanguageExt;

namespace Cem.Pipeline;

/// <summary>κ in every fine cell, known to be finite and positive definite, or else 0 in a void.</summary>
public sealed class Medium : ISized
{
    /// <summary>Thin necks between voids hinder the flow about as this contrast does.</summary>
    private const double ContrastOfVoids = 1e3;

    // The nine entries of κ, and then the reaction.
    private const int ReactionSlot = 9;

    private readonly double[]?[] components;

    private Medium(Grid grid, Term[] terms, double[]?[] components, Halo halo, SolidParts? parts = null)
    {
        Grid = grid;
        Halo = halo;
        Terms = terms;
        this.components = components;
        Cells = Index3.Of(grid.Cells.AsSpan());
        Nodes = Cells.Nodes(grid.Dimension);
        Corners = new Box(default, new(2, 2, grid.Dimension - 1)).Numbers(Nodes);
        Parts = parts ?? SolidParts.Whole(grid.Whole);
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

    /// <summary>The ratio of the greatest diagonal entry of κ to the least, voids aside.</summary>
    internal double Contrast { get; private init; }

    /// <summary>The contrast by which to judge how hard the medium is for a multiscale space.</summary>
    internal double EffectiveContrast => HasVoids ? Contrast * ContrastOfVoids : Contrast;

    internal SolidParts Parts { get; }

    /// <summary>Which nodes this rank owns. It owns the cells that begin at them.</summary>
    internal Halo Halo { get; }

    internal Ranks Ranks => Halo.Ranks;

    /// <summary>The cells with κ = 0 as given, and those that have been made so.</summary>
    internal VoidCells Voids { get; private init; }

    internal bool HasVoids => Parts.NodeParts is not null;

    long ISized.Bytes => 8L * Terms.Length * Cells.Volume + Parts.Bytes;

    internal bool IsSolid(int cell) => components[0]![cell] != 0;

    internal double[]? Component(int row, int column) => components[3 * row + column];

    /// <summary>In each cell the coefficient r of a term r·u, such as the mass of a time step; null if there is none.</summary>
    internal double[]? Reaction => components[ReactionSlot];

    /// <summary>The medium of −div(κ∇u) + r·u, with the second term lumped. r must be 0 in a void.</summary>
    internal Medium WithReaction(double[] reaction)
    {
        var lumped = ReferenceElement.LumpedMass(Grid);
        var term = new Term(reaction, lumped) { RowSum = lumped[0] };
        var stiffness = Array.FindAll(Terms, other => other.RowSum == 0);
        return new Medium(Grid, [.. stiffness, term], [.. components[..ReactionSlot], reaction], Halo, Parts)
        {
            Contrast = Contrast,
            Voids = Voids,
        };
    }

    /// <summary>The medium in which every other part is void.</summary>
    internal Medium Only(bool[] keptParts)
    {
        var parts = Parts.Only(keptParts);
        var terms = Array.ConvertAll(Terms, term => term with { Values = Within(parts, term.Values) });
        double[]? Replaced(double[]? values) =>
            values is null ? null : terms[Array.FindIndex(Terms, term => term.Values == values)].Values;
        var survey = new MediumSurvey(new Medium(Grid, terms, Array.ConvertAll(components, Replaced), Halo));
        return new Medium(Grid, terms, Array.ConvertAll(components, Replaced), Halo, parts)
        {
            Contrast = survey.Contrast,
            Voids = Voids with { LeftOut = survey.Voids - Voids.Cells },
        };
    }

    internal static Fin<Medium> Sample(Grid grid, Conductivity kappa, Ranks? ranks = null)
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
        var medium = new Medium(grid, terms.ToArray(), components, Halo.Of(grid, ranks ?? Ranks.Alone));
        var survey = new MediumSurvey(medium);
        if (survey.Fault(kappa.IsScalar) is { } fault)
            return fault;
        var parts = survey.Voids == 0 ? null : SolidParts.Of(medium);
        return new Medium(grid, medium.Terms, components, medium.Halo, parts)
        {
            Contrast = survey.Contrast,
            Voids = new(survey.Voids, 0),
        };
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
            var mine = components[component];
            var theirs = other.components[component];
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

    /// <summary>A copy of cell values, with zero outside these parts. A solid cell's part is that of its first node.</summary>
    [MethodImpl(Jit.Hot)]
    private double[] Within(SolidParts parts, double[] values)
    {
        var copy = Vectors.Copy(values);
        for (var first = 0; first < copy.Length; first += Cells.X)
        {
            var nodeParts = parts.NodeParts.AsSpan(Nodes.Number(Cells.At(first)), Cells.X);
            for (var x = 0; x < nodeParts.Length; x++)
                if (nodeParts[x] == SolidParts.None)
                    copy[first + x] = 0;
        }
        return copy;
    }

    /// <summary>One independent component of κ, and the element matrix that it multiplies.</summary>
    internal sealed record Term(double[] Values, double[] Stiffness)
    {
        /// <summary>What the element matrix makes of a constant: nothing, except in the reaction's term.</summary>
        public double RowSum { get; init; }
    }
}
