using System.Runtime.CompilerServices;
using Cem.Domain;
using Cem.Pipeline.Numerics;
using LanguageExt;
using LanguageExt.Common;

namespace Cem.Pipeline.Discretisation;

/// <summary>One pass over κ: its contrast, its voids, and the cells in which it is no conductivity.</summary>
internal sealed class MediumSurvey
{
    // Beyond these, products of a few values leave the range of a double.
    private const double Least = 1e-100;
    private const double Greatest = 1e100;

    /// <summary>A Cholesky pivot under this part of its diagonal entry is rounding.</summary>
    private const double LeastPivot = 1e-14;

    private readonly Medium medium;
    private readonly int firstFaulty;
    private readonly int faulty;

    [MethodImpl(Jit.Hot)]
    public MediumSurvey(Medium medium)
    {
        this.medium = medium;
        var xx = medium.Component(0, 0)!;
        var yy = medium.Component(1, 1)!;
        var zz = medium.Component(2, 2) ?? xx;
        var isDiagonal = (medium.Component(0, 1) ?? medium.Component(0, 2) ?? medium.Component(1, 2)) is null;
        var isScalar = isDiagonal && xx == yy && xx == zz;
        var firstOwned = medium.Halo.From == 0 ? 0 : xx.Length / medium.Grid.Cells[^1];
        var least = double.MaxValue;
        var greatest = 0.0;
        for (var cell = xx.Length - 1; cell >= 0; cell--)
        {
            var low = isScalar ? xx[cell] : Math.Min(xx[cell], Math.Min(yy[cell], zz[cell]));
            var high = isScalar ? low : Math.Max(xx[cell], Math.Max(yy[cell], zz[cell]));
            if (low >= Least && high <= Greatest && (isDiagonal || IsPositiveDefinite(cell)))
            {
                least = low < least ? low : least;
                greatest = high > greatest ? high : greatest;
            }
            else if (low == 0 && high == 0 && (isDiagonal || HasNoCoupling(cell)))
                Voids += cell >= firstOwned ? 1 : 0;
            else
            {
                firstFaulty = cell;
                faulty++;
            }
        }
        Contrast = medium.Ranks.Greatest(greatest) / medium.Ranks.Least(least);
        Voids = (long)medium.Ranks.Sum(Voids);
    }

    public double Contrast { get; }

    public long Voids { get; }

    public Error? Fault(bool isScalar) =>
        medium.Ranks.Agree(OwnFault(isScalar) is { } fault ? fault : Fin<Unit>.Succ(default)) is { IsFail: true } failed
            ? (Error)failed
            : null;

    private Error? OwnFault(bool isScalar)
    {
        if (Voids == SolidParts.Whole(medium.Grid.Whole).Sizes[0])
            return Domain.Fault.At("kappa", "is 0 in every cell, so there is no solid to solve on");
        if (faulty == 0)
            return null;
        var at = medium.Cells.At(firstFaulty);
        var axes = Enumerable.Range(0, medium.Grid.Dimension).ToArray();
        var entries =
            from a in axes
            from b in axes
            where b >= a
            select $"{"xyz"[a]}{"xyz"[b]} = {Words.Number(medium[firstFaulty, a, b])}";
        var value = isScalar ? Words.Number(medium[firstFaulty, 0, 0]) : string.Join(", ", entries);
        var rule = isScalar ? "positive and finite" : "finite and positive definite";
        return Domain.Fault.At(
            "kappa",
            $"must be {rule} (from 1e-100 to 1e100), but is {value} in cell ({string.Join(", ", axes.Select(a => at[a] + medium.Grid.Offset(a)))}), at "
                + Words.Point(medium.Grid, at.X + 0.5, at.Y + 0.5, at.Z + 0.5)
                + (faulty > 1 ? $"; {faulty - 1} more cells are at fault" : "")
                + (isScalar ? "; a void is exactly 0" : "; in a void every entry is exactly 0")
        );
    }

    private bool HasNoCoupling(int cell) =>
        medium[cell, 0, 1] == 0 && medium[cell, 0, 2] == 0 && medium[cell, 1, 2] == 0;

    // The pivots of a Cholesky factorisation.
    private bool IsPositiveDefinite(int cell)
    {
        var xx = medium[cell, 0, 0];
        var xy = medium[cell, 0, 1];
        var xz = medium[cell, 0, 2];
        var second = medium[cell, 1, 1] - xy * xy / xx;
        var coupling = medium[cell, 1, 2] - xy * xz / xx;
        var third = medium[cell, 2, 2] - xz * xz / xx - coupling * coupling / second;
        return second > LeastPivot * medium[cell, 1, 1]
            && (medium.Grid.Dimension == 2 || third > LeastPivot * medium[cell, 2, 2]);
    }
}
