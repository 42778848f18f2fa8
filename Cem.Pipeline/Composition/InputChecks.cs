using System.Collections.Immutable;
using Cem.Domain;
using LanguageExt.Common;

namespace Cem.Pipeline;

/// <summary>The faults of a problem or a method that can be found without reading any field.</summary>
internal static class InputChecks
{
    public static List<Error> Faults(Problem problem, Method method)
    {
        var faults = new List<Error>();
        void Require(bool holds, string key, string message)
        {
            if (!holds)
                faults.Add(Fault.At(key, message));
        }
        var (cells, size) = (problem.Grid.Cells.Raw(), problem.Grid.Size.Raw());
        Require(
            cells.Length is 2 or 3 && Array.TrueForAll(cells, count => count > 0),
            "cells",
            "needs two or three whole numbers of at least 1"
        );
        Require(
            size.Length == cells.Length && Array.TrueForAll(size, length => length is >= 1e-30 and <= 1e30),
            "size",
            "needs one positive length (from 1e-30 to 1e30) for each entry of cells"
        );
        if (faults.Count == 0)
        {
            var dimension = cells.Length;
            Require(
                dimension == 2 || problem.Kappa.Component(2, 2) is not null,
                "kappa.zz",
                "is needed in three dimensions"
            );
            Require(
                dimension == 3 || (problem.Kappa.Zz ?? problem.Kappa.Xz ?? problem.Kappa.Yz) is null,
                "kappa",
                "has a z component, but the grid is two-dimensional"
            );
            foreach (
                var field in (Field?[])
                    [
                        problem.Kappa.Xx,
                        problem.Kappa.Yy,
                        problem.Kappa.Zz,
                        problem.Kappa.Xy,
                        problem.Kappa.Xz,
                        problem.Kappa.Yz,
                    ]
            )
                Require(Fits(field, dimension), "kappa", PixelRule);
            Require(Fits(problem.Source, dimension), "source", PixelRule);
            foreach (var piece in problem.Boundary.Raw())
            {
                Require(piece.Axis < dimension, piece.Key, "is no side of a two-dimensional grid");
                Require(
                    Fits(piece.Value, dimension) && Fits(piece.Transfer, dimension) && Fits(piece.Where, dimension),
                    piece.Key,
                    PixelRule
                );
            }
            if (
                method.Solver == Solver.Multiscale
                && !method.Coarse.IsDefaultOrEmpty
                && CoarseFault(problem.Grid, method.Coarse, perAxis: false) is { } coarse
            )
                faults.Add(coarse);
        }
        Require(method.C > 0 && double.IsFinite(method.C), "method.c", "must be positive and finite");
        Require(method.MaxIterations >= 0, "method.max_iterations", "must not be negative");
        if (method.Solver == Solver.Multiscale)
        {
            Require(
                method.Eigenvectors?.Value is null or > 0,
                "method.eigenvectors",
                "must be at least 1, or \"auto\""
            );
            Require(method.Layers?.Value is null or > 0, "method.layers", "must be at least 1, or \"auto\"");
            Require(
                method.Tolerance is null or (> 0 and < double.PositiveInfinity),
                "method.tolerance",
                "must be positive and finite"
            );
        }
        return faults;
    }

    public static Error? CoarseFault(Grid grid, ImmutableArray<int> coarse, bool perAxis)
    {
        if (coarse.Length != grid.Dimension && (perAxis || coarse.Length != 1))
            return Fault.At(
                "method.coarse",
                $"needs one number for each of the {grid.Dimension} axes{(perAxis ? "" : ", or one for all")}"
            );
        for (var axis = 0; axis < grid.Dimension; axis++)
            if (coarse[axis % coarse.Length] is var count && (count < 1 || count > grid.Cells[axis]))
                return Fault.At(
                    "method.coarse",
                    $"is {count} along {"xyz"[axis]}, but must be from 1 to the {grid.Cells[axis]} fine cells there"
                );
        return null;
    }

    private const string PixelRule = "its pixels need a shape with no more axes than the grid, and one value for each";

    private static bool Fits(Field? field, int dimension) =>
        field is not PixelField { Shape: var shape } pixels
        || (
            shape.Length is 2 or 3
            && shape.Length <= dimension
            && shape[0] > 0
            && shape[1] > 0
            && (long)shape[0] * shape[1] * (shape.Length == 3 ? shape[2] : 1) is > 0 and var count
            && count == pixels.Values.Length
        );
}
