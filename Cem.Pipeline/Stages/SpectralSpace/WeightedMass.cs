using System.Runtime.CompilerServices;
using Cem.Domain;
using Cem.Pipeline.Discretisation;
using Cem.Pipeline.Numerics;

namespace Cem.Pipeline.Staging;

/// <summary>The mass matrix S of a coarse cell, weighted by κ̃.</summary>
internal sealed unsafe class WeightedMass(Medium medium, Weight weight)
{
    private readonly double[] reference = ReferenceElement.Mass(medium.Grid);
    private readonly int dimension = medium.Grid.Dimension;

    /// <summary>About the least positive eigenvalue of a homogeneous square or cube; thresholds are multiples of it.</summary>
    public static double UnitEigenvalue(int dimension, Weight weight) =>
        Math.PI * Math.PI / (weight == Weight.Uniform ? 12 * dimension : (dimension == 2 ? 8.4 : 19.6));

    /// <summary>The element matrices of a coarse cell, one after another.</summary>
    [MethodImpl(Jit.Hot)]
    public double* Elements(Box box, Scratch scratch)
    {
        var matrices = scratch.Zeros((long)reference.Length * box.Extent.Volume);
        var inverseWidths = stackalloc double[3];
        for (var axis = 0; axis < dimension; axis++)
            inverseWidths[axis] = 1 / (box.Extent[axis] * medium.Grid.Spacing(axis));
        var matrix = matrices;
        foreach (var cell in box.Numbers(medium.Cells))
        {
            if (weight == Weight.Lagrange)
                Lagrange(box, cell, inverseWidths, matrix);
            else
            {
                var sum = 0.0;
                for (var axis = 0; axis < dimension; axis++)
                    sum += medium.Component(axis, axis)![cell] * inverseWidths[axis] * inverseWidths[axis];
                Vectors.Add(new Span<double>(matrix, reference.Length), 12 * sum, reference);
            }
            matrix += reference.Length;
        }
        return matrices;
    }

    // The weight is quadratic along each axis, so three Gauss points integrate it exactly.
    [MethodImpl(Jit.Hot)]
    private void Lagrange(Box box, int cell, double* inverseWidths, double* matrix)
    {
        ReadOnlySpan<double> points = [0.1127016653792583, 0.5, 0.8872983346207417],
            weights = [5 / 18.0, 8 / 18.0, 5 / 18.0];
        var corners = 1 << dimension;
        var step = medium.Cells.At(cell) - box.Lower;
        Span<double> coarse = stackalloc double[3],
            shape = stackalloc double[corners];
        for (var point = 0; point < (dimension == 2 ? 9 : 27); point++)
        {
            var at = new Index3(3, 3, 3).At(point);
            var factor = corners - 1.0;
            shape.Fill(1);
            for (var axis = 0; axis < dimension; axis++)
            {
                coarse[axis] = (step[axis] + points[at[axis]]) / box.Extent[axis];
                factor *= weights[at[axis]] * medium.Grid.Spacing(axis);
                for (var corner = 0; corner < corners; corner++)
                    shape[corner] *= (corner >> axis & 1) == 0 ? 1 - points[at[axis]] : points[at[axis]];
            }
            var sum = 0.0;
            for (var a = 0; a < dimension; a++)
            for (var b = 0; b < dimension; b++)
            {
                // Σ_j ∂_a η_j ∂_b η_j is a product of one factor for each axis.
                var term = medium[cell, a, b] * inverseWidths[a] * inverseWidths[b];
                for (var axis = 0; axis < dimension && term != 0; axis++)
                {
                    var t = coarse[axis];
                    term *=
                        axis == a && axis == b ? 2 : (axis == a || axis == b ? 2 * t - 1 : t * t + (1 - t) * (1 - t));
                }
                sum += term;
            }
            for (var corner = 0; corner < corners; corner++)
                Vectors.Add(new Span<double>(matrix + corner * corners, corners), factor * sum * shape[corner], shape);
        }
    }
}
