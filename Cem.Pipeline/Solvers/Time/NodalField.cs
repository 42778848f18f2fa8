using Cem.Domain;
using Cem.Pipeline.Numerics;
using LanguageExt;

namespace Cem.Pipeline.Solvers;

/// <summary>Reads fields at nodes, and nodal values at points.</summary>
internal static class NodalField
{
    /// <summary>The values at ascending nodes. Those on one line along x are read together.</summary>
    public static double[] At(Grid grid, Field field, int[] nodes)
    {
        var width = grid.Cells[0] + 1;
        var x = Array.ConvertAll(nodes, node => grid.Coordinate(0, node % width));
        var values = new double[nodes.Length];
        for (int first = 0, end; first < nodes.Length; first = end)
        {
            end = first + 1;
            while (end < nodes.Length && nodes[end] / width == nodes[first] / width)
                end++;
            var (_, y, z) = grid.Position(nodes[first]);
            field.Sample(grid, x.AsSpan(first..end), y, z, values.AsSpan(first..end));
        }
        return values;
    }

    /// <summary>The values at every node, with zero at those that touch no solid cell.</summary>
    public static Fin<double[]> Everywhere(Medium medium, NamedField named)
    {
        var grid = medium.Grid;
        var width = medium.Nodes.X;
        var x = new double[width];
        for (var i = 0; i < width; i++)
            x[i] = grid.Coordinate(0, i);
        var values = HugePages.Zeros(medium.Nodes.Volume);
        for (var first = 0; first < values.Length; first += width)
        {
            var (_, y, z) = grid.Position(first);
            named.Field.Sample(grid, x, y, z, values.AsSpan(first, width));
        }
        medium.Parts.FillAbsent(values, 0);
        return double.IsFinite(Vectors.Magnitude(values))
            ? values
            : Fault.At(
                named.Key,
                $"is not finite at {Place(medium, Array.FindIndex(values, value => !double.IsFinite(value)))}"
            );
    }

    public static string Place(Medium medium, int node)
    {
        var at = medium.Nodes.At(node);
        return Words.Point(medium.Grid, at.X, at.Y, at.Z);
    }
}
