using Cem.Pipeline.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace Cem.Pipeline.Staging;

/// <summary>Writes out the standard basis as a sparse matrix.</summary>
internal static class BasisColumns
{
    /// <summary>Cells that lie a patch's width apart have functions that do not overlap, so one sum holds them all.</summary>
    public static Matrix<double> Of(CemBasis basis)
    {
        var mesh = basis.Patches.Mesh;
        var width = 2 * basis.Patches.Layers + 1;
        var columns = new (int Node, double Value)[basis.Count][];
        var apart =
            from cell in basis.Patches.All
            let at = mesh.Counts.At(cell)
            from rank in Enumerable.Range(0, basis.Cells[cell].Count)
            group basis.Starts[cell] + rank by (at.X % width, at.Y % width, at.Z % width, rank);
        foreach (var functions in apart)
        {
            var coefficients = new double[basis.Count];
            foreach (var function in functions)
                coefficients[function] = 1;
            var sum = basis.Combine(coefficients, Executor.Sequential);
            foreach (var function in functions)
                columns[function] = [.. Support(basis, function).Select(node => (node, sum[node]))];
        }
        var rows = new SparseRows();
        foreach (var column in columns)
        {
            foreach (var (node, value) in column)
                rows.Add(node, value);
            rows.EndRow();
        }
        return rows.ToMatrix(mesh.Nodes.Volume).Transpose();
    }

    private static int[] Support(CemBasis basis, int function)
    {
        var mesh = basis.Patches.Mesh;
        var cells = mesh.FineCells(basis.Patches[basis.CellOf(function)].Cells);
        return new Box(cells.Lower, cells.Lower + cells.Extent.Nodes(mesh.Grid.Dimension)).Numbers(mesh.Nodes);
    }
}
