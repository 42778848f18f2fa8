using System.Buffers.Binary;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Text;
using Cem.Domain;

namespace Cem.Pipeline.Formats.Results;

/// <summary>solution.vtk: structured points in VTK's legacy format, whose binary numbers are big-endian.</summary>
internal static class VtkFile
{
    public static void Write(Stream stream, Solution solution, CellKappa kappa)
    {
        var grid = solution.Problem.Grid;
        var (depth, spacing) = grid.Dimension == 3 ? (grid.Cells[2] + 1, grid.Spacing(2)) : (1, 1);
        Text(
            stream,
            $"""
            # vtk DataFile Version 3.0
            Cem solution
            BINARY
            DATASET STRUCTURED_POINTS
            DIMENSIONS {grid.Cells[0] + 1} {grid.Cells[1] + 1} {depth}
            ORIGIN 0 0 0
            SPACING {Numbers.Exact(grid.Spacing(0))} {Numbers.Exact(grid.Spacing(1))} {Numbers.Exact(spacing)}
            POINT_DATA {grid.NodeCount}

            """
        );
        Scalars(stream, "u", solution.U.AsSpan());
        Scalars(stream, "lambda", NodalLambda(solution));
        Text(stream, $"CELL_DATA {grid.CellCount}\n");
        if (kappa.IsScalar)
            Scalars(stream, "kappa", kappa.Entries[0]);
        else
            ByRows(stream, "TENSORS kappa", grid, 9, (row, values) => Tensors(kappa, row, values));
        ByRows(stream, "VECTORS flux", grid, 3, (row, values) => Fluxes(grid, solution.U.Raw(), kappa, row, values));
    }

    private static double[] NodalLambda(Solution solution)
    {
        var (lambda, nodes) = (new double[solution.U.Length], solution.ContactNodes.Raw());
        for (var i = 0; i < nodes.Length; i++)
            lambda[nodes[i].Node] = solution.Contact.Lambda[i];
        return lambda;
    }

    private static void Tensors(CellKappa kappa, int row, double[] values)
    {
        var width = values.Length / 9;
        for (var entry = 0; entry < 9; entry++)
            if (kappa.Entries[entry] is { } cells)
                for (var i = 0; i < width; i++)
                    values[9 * i + entry] = cells[row * width + i];
    }

    /// <summary>−κ∇u at the centres of one row of cells, which is also its mean over each cell.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Fluxes(Grid grid, double[] u, CellKappa kappa, int row, double[] values)
    {
        var (width, height, dimension) = (grid.Cells[0], grid.Cells[1], grid.Dimension);
        var (up, above) = (width + 1, (width + 1) * (height + 1));
        var first = row / height * above + row % height * up;
        Array.Clear(values);
        for (var axis = 0; axis < dimension; axis++)
        {
            // A cell has four edges along the axis; in two dimensions each of its two counts twice.
            var along = axis == 0 ? 1 : (axis == 1 ? up : above);
            var across = axis == 0 ? up : 1;
            var over = dimension == 2 ? 0 : (axis == 2 ? up : above);
            var scale = 0.25 / grid.Spacing(axis);
            for (var component = 0; component < dimension; component++)
                if (kappa.Entries[3 * component + axis] is { } cells)
                    for (int i = 0, node = first; i < width; i++, node++)
                    {
                        var rise =
                            (u[node + along] - u[node])
                            + (u[node + across + along] - u[node + across])
                            + (u[node + over + along] - u[node + over])
                            + (u[node + over + across + along] - u[node + over + across]);
                        values[3 * i + component] -= cells[row * width + i] * rise * scale;
                    }
        }
    }

    private static void Scalars(Stream stream, string name, ReadOnlySpan<double> values)
    {
        Text(stream, $"SCALARS {name} double 1\nLOOKUP_TABLE default\n");
        var buffer = new long[8192];
        for (var start = 0; start < values.Length; start += buffer.Length)
            BigEndian(stream, values.Slice(start, Math.Min(buffer.Length, values.Length - start)), buffer);
        Text(stream, "\n");
    }

    /// <summary>Writes a cell field row by row, as a whole one can be several times the size of u.</summary>
    private static void ByRows(Stream stream, string heading, Grid grid, int components, Action<int, double[]> fill)
    {
        Text(stream, heading + " double\n");
        var values = new double[components * grid.Cells[0]];
        var buffer = new long[values.Length];
        for (var row = 0; row < grid.CellCount / grid.Cells[0]; row++)
        {
            fill(row, values);
            BigEndian(stream, values, buffer);
        }
        Text(stream, "\n");
    }

    private static void BigEndian(Stream stream, ReadOnlySpan<double> values, long[] buffer)
    {
        var bits = MemoryMarshal.Cast<double, long>(values);
        if (BitConverter.IsLittleEndian)
        {
            BinaryPrimitives.ReverseEndianness(bits, buffer);
            bits = buffer.AsSpan(0, bits.Length);
        }
        stream.Write(MemoryMarshal.AsBytes(bits));
    }

    private static void Text(Stream stream, string text) => stream.Write(Encoding.ASCII.GetBytes(text));
}
