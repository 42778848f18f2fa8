using Cem.Domain;

namespace Cem.Pipeline;

/// <summary>Fills in what a method leaves open. The choices depend on the problem alone, never on the machine.</summary>
internal static class Choices
{
    private const double DefaultTolerance = 1e-4;

    public static Method Resolve(Method method, Grid grid, double contrast)
    {
        if (method.Solver == Solver.Fine)
            return method with { Coarse = [], Eigenvectors = null, Layers = null, Tolerance = null };
        var named = !method.Coarse.IsDefaultOrEmpty || method.Eigenvectors is not null || method.Layers is not null;
        var tolerance = method.Tolerance ?? (named ? null : DefaultTolerance);
        var coarse = new int[grid.Dimension];
        var most = 1;
        for (var axis = 0; axis < coarse.Length; axis++)
            most = Math.Max(
                most,
                coarse[axis] = method.Coarse.IsDefaultOrEmpty
                    ? Coarse(grid, axis)
                    : method.Coarse[axis % method.Coarse.Length]
            );
        return method with
        {
            Coarse = coarse.Seal(),
            Eigenvectors = method.Eigenvectors ?? Count.Auto,
            Layers = method.Layers?.Value
                ?? Math.Clamp(Layers(grid.Dimension, most, contrast, tolerance is not null), 1, Math.Max(1, most - 1)),
            Tolerance = tolerance,
        };
    }

    /// <summary>Coarse cells as near to cubes as the fine cells allow, since stretched ones need many eigenvectors.</summary>
    private static int Coarse(Grid grid, int axis)
    {
        var (cellVolume, cells) = (1.0, 1.0);
        for (var other = 0; other < grid.Dimension; other++)
            (cellVolume, cells) = (cellVolume * grid.Spacing(other), cells * grid.Cells[other]);
        // Wider cubes take fewer refinement steps, but on a large volume their patches' factors are too big to keep.
        var width =
            grid.Dimension == 2 ? Math.Clamp(Math.Sqrt(cells) / 8, 5, 20)
            : cells is > 1e5 and < 3e5 ? 5
            : 4;
        var along = Math.Clamp(
            width * Math.Pow(cellVolume, 1.0 / grid.Dimension) / grid.Spacing(axis),
            Math.Max(3, width / 4),
            4 * width
        );
        return (int)Math.Max(1, Math.Round(grid.Cells[axis] / along));
    }

    /// <summary>
    /// A layer cuts the localisation error about twentyfold, and that error starts out near √contrast/H. Refinement
    /// removes it more cheaply than further layers do, above all in three dimensions.
    /// </summary>
    private static int Layers(int dimension, int coarse, double contrast, bool refined)
    {
        var needed = Math.Log(30 * coarse * Math.Sqrt(contrast)) / Math.Log(20);
        return dimension == 2 ? (int)Math.Clamp(Math.Ceiling(refined ? needed - 2 : needed), 2, 6) : (refined ? 1 : 2);
    }
}
