using Cem.Domain;
using LanguageExt.Common;

namespace Cem.Pipeline.Discretisation;

/// <summary>The faults of a problem that can be found without reading any field.</summary>
internal static class ProblemChecks
{
    // Beyond these, a cell's volume can leave the range of a double.
    private const double ShortestLength = 1e-30;
    private const double LongestLength = 1e30;

    private const string PixelRule = "its pixels need a shape with no more axes than the grid, and one value for each";

    public static List<Error> Faults(Problem problem) =>
        GridFaults(problem.Grid) is { Count: > 0 } faults ? faults : FieldFaults(problem);

    public static List<Error> GridFaults(Grid grid)
    {
        var faults = new List<Error>();
        var cells = grid.Cells.Raw();
        var size = grid.Size.Raw();
        if (cells.Length is not (2 or 3) || !Array.TrueForAll(cells, count => count > 0))
            faults.Add(Fault.At("cells", "needs two or three whole numbers of at least 1"));
        if (
            size.Length != cells.Length
            || !Array.TrueForAll(size, length => length is >= ShortestLength and <= LongestLength)
        )
            faults.Add(Fault.At("size", "needs one positive length (from 1e-30 to 1e30) for each entry of cells"));
        return faults;
    }

    /// <summary>Counted as a double, since a grid that is far too large overflows an integer.</summary>
    public static double NodeCount(Grid grid)
    {
        var nodes = 1.0;
        foreach (var cells in grid.Cells)
            nodes *= cells + 1.0;
        return nodes;
    }

    private static List<Error> FieldFaults(Problem problem)
    {
        var faults = TimeChecks.Faults(problem);
        var dimension = problem.Grid.Dimension;
        var kappa = problem.Kappa;
        if (dimension == 3 && kappa.Component(2, 2) is null)
            faults.Add(Fault.At("kappa.zz", "is needed in three dimensions"));
        if (dimension == 2 && (kappa.Zz ?? kappa.Xz ?? kappa.Yz) is not null)
            faults.Add(Fault.At("kappa", "has a z component, but the grid is two-dimensional"));
        if (!AllFit(dimension, [kappa.Xx, kappa.Yy, kappa.Zz, kappa.Xy, kappa.Xz, kappa.Yz]))
            faults.Add(Fault.At("kappa", PixelRule));
        if (!AllFit(dimension, [problem.Source]))
            faults.Add(Fault.At("source", PixelRule));
        foreach (var (key, field) in problem.Time is { } time ? TimeChecks.Fields(time) : [])
            if (!AllFit(dimension, [field]))
                faults.Add(Fault.At(key, PixelRule));
        foreach (var piece in problem.Boundary.Raw())
        {
            if (piece.Axis >= dimension)
                faults.Add(Fault.At(piece.Key, "is no side of a two-dimensional grid"));
            if (piece.Bound != Bound.Upper && piece.Kind != BoundaryKind.Contact)
                faults.Add(Fault.At($"{piece.Key}.bound", "applies only to a contact piece"));
            if (!AllFit(dimension, [piece.Value, piece.Transfer, piece.Where]))
                faults.Add(Fault.At(piece.Key, PixelRule));
        }
        return faults;
    }

    private static bool AllFit(int dimension, Field?[] fields) =>
        Array.TrueForAll(fields, field => field is not PixelField pixels || Fits(pixels, dimension));

    private static bool Fits(PixelField pixels, int dimension)
    {
        var shape = pixels.Shape.Raw();
        var count = 1.0;
        foreach (var length in shape)
            count *= Math.Max(0, length);
        return shape.Length >= 2
            && shape.Length <= dimension
            && count > 0
            && (count == pixels.Values.Raw().Length || pixels.FirstValue is not null);
    }
}
