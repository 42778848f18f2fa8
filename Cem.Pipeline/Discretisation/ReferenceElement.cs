using Cem.Domain;

namespace Cem.Pipeline.Discretisation;

/// <summary>The multilinear element of a grid. The bits of a corner's number are its steps along the axes.</summary>
internal static class ReferenceElement
{
    /// <summary>The lower point of the two-point Gauss rule on [0, 1].</summary>
    public const double GaussPoint = 0.21132486540518713;

    /// <summary>∫ φ_i φ_j.</summary>
    public static double[] Mass(Grid grid) => Integrals(grid, -1, -1);

    /// <summary>The diagonal matrix that gives each corner an equal share of the cell's volume.</summary>
    public static double[] LumpedMass(Grid grid)
    {
        var corners = 1 << grid.Dimension;
        var share = 1.0;
        for (var axis = 0; axis < grid.Dimension; axis++)
            share *= grid.Spacing(axis) / 2;
        var matrix = new double[corners * corners];
        for (var corner = 0; corner < corners; corner++)
            matrix[corner * (corners + 1)] = share;
        return matrix;
    }

    /// <summary>What one unit of κ_ab, and of κ_ba with it, adds to the stiffness matrix.</summary>
    public static double[] Stiffness(Grid grid, int a, int b)
    {
        var matrix = Integrals(grid, a, b);
        if (a != b)
            Numerics.Vectors.Add(matrix, 1, Integrals(grid, b, a));
        return matrix;
    }

    /// <summary>The weight of a corner at one of the Gauss points, along one axis.</summary>
    public static double Shape(int corner, int point, int axis) =>
        ((corner ^ point) >> axis & 1) == 0 ? 1 - GaussPoint : GaussPoint;

    /// <summary>∫ ∂_a φ_i ∂_b φ_j, where the axis −1 means no derivative.</summary>
    private static double[] Integrals(Grid grid, int a, int b)
    {
        var corners = 1 << grid.Dimension;
        var matrix = new double[corners * corners];
        for (var entry = 0; entry < matrix.Length; entry++)
        {
            matrix[entry] = 1;
            for (var axis = 0; axis < grid.Dimension; axis++)
            {
                double left = 2 * (entry / corners >> axis & 1) - 1,
                    right = 2 * (entry % corners >> axis & 1) - 1;
                matrix[entry] *= (axis == a, axis == b) switch
                {
                    (true, true) => left * right / grid.Spacing(axis),
                    (true, false) => left / 2,
                    (false, true) => right / 2,
                    _ => grid.Spacing(axis) / (left == right ? 3 : 6),
                };
            }
        }
        return matrix;
    }
}
