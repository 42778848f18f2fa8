using System.Collections.Immutable;
using Cem.Domain;

namespace Cem.Pipeline.Solvers;

/// <summary>The discretisation of a resolved method.</summary>
internal sealed record MultiscaleSettings(ImmutableArray<int> Coarse, Count Eigenvectors, int Layers)
{
    public static MultiscaleSettings Of(Method resolved) =>
        new(
            resolved.Coarse,
            resolved.Eigenvectors ?? Count.Auto,
            resolved.Layers?.Value ?? throw new ArgumentException("The method is not resolved.", nameof(resolved))
        );
}

/// <summary>Fills in what a method leaves open of the multiscale space.</summary>
internal static class MultiscaleChoices
{
    // In 2D: about eight coarse cells along an axis, within these widths in fine cells.
    private const double CellsAcross = 8;
    private const double LeastWidth = 5;
    private const double GreatestWidth = 20;

    // In 3D wider cubes take fewer refinement steps, but on a large volume their patches' factors are too big to keep.
    private const double CubeWidth = 4;
    private const double WideCubeWidth = 5;
    private const double WideFromCells = 1e5;
    private const double WideUpToCells = 3e5;

    // How far stretched fine cells may move the width along one axis.
    private const double GreatestStretch = 4;
    private const double LeastStretchedWidth = 3;

    // The localisation error starts out near ErrorScale·√contrast/H, and each layer divides it by DecayPerLayer.
    private const double ErrorScale = 30;
    private const double DecayPerLayer = 20;

    // Refinement removes that error more cheaply than the last layers do.
    private const int LayersLeftToRefinement = 2;
    private const int LeastLayers = 2;
    private const int MostLayers = 6;

    public static Method Resolve(Method method, Grid grid, double contrast)
    {
        var namesSpace =
            !method.Coarse.IsDefaultOrEmpty || method.Eigenvectors is not null || method.Layers is not null;
        var tolerance = method.Tolerance ?? (namesSpace ? null : Method.DefaultTolerance);
        var coarse = Coarse(method, grid);
        return method with
        {
            Coarse = coarse,
            Eigenvectors = method.Eigenvectors ?? Count.Auto,
            Layers = method.Layers?.Value
                ?? Layers(grid.Dimension, coarse.Raw().Max(), contrast, isRefined: tolerance is not null),
            Tolerance = tolerance,
        };
    }

    /// <summary>The number of coarse cells along each axis.</summary>
    public static ImmutableArray<int> Coarse(Method method, Grid grid)
    {
        var given = method.Coarse.Raw();
        var coarse = new int[grid.Dimension];
        for (var axis = 0; axis < coarse.Length; axis++)
            coarse[axis] = given.Length == 0 ? CoarseAlong(grid, axis) : given[axis % given.Length];
        return coarse.Seal();
    }

    /// <summary>Coarse cells as near to cubes as the fine cells allow, since stretched ones need many eigenvectors.</summary>
    private static int CoarseAlong(Grid grid, int axis)
    {
        var cellVolume = 1.0;
        var cells = 1.0;
        for (var other = 0; other < grid.Dimension; other++)
        {
            cellVolume *= grid.Spacing(other);
            cells *= grid.Cells[other];
        }
        var width = Width(grid.Dimension, cells);
        var ofCube = width * Math.Pow(cellVolume, 1.0 / grid.Dimension) / grid.Spacing(axis);
        var along = Math.Clamp(ofCube, Math.Max(LeastStretchedWidth, width / GreatestStretch), GreatestStretch * width);
        return (int)Math.Max(1, Math.Round(grid.Cells[axis] / along));
    }

    private static double Width(int dimension, double cells) =>
        (dimension, cells) switch
        {
            (2, _) => Math.Clamp(Math.Sqrt(cells) / CellsAcross, LeastWidth, GreatestWidth),
            (_, > WideFromCells and < WideUpToCells) => WideCubeWidth,
            _ => CubeWidth,
        };

    /// <summary>In three dimensions a layer costs so much that the fewest are best.</summary>
    private static int Layers(int dimension, int coarse, double contrast, bool isRefined)
    {
        var needed = Math.Log(ErrorScale * coarse * Math.Sqrt(contrast)) / Math.Log(DecayPerLayer);
        var layers = (dimension, isRefined) switch
        {
            (2, true) => Math.Clamp(Math.Ceiling(needed - LayersLeftToRefinement), LeastLayers, MostLayers),
            (2, false) => Math.Clamp(Math.Ceiling(needed), LeastLayers, MostLayers),
            (_, true) => 1,
            (_, false) => LeastLayers,
        };
        return Math.Min((int)layers, Math.Max(1, coarse - 1));
    }
}
