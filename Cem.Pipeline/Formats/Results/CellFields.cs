using System.Runtime.CompilerServices;
using Cem.Domain;

namespace Cem.Pipeline.Formats.Results;

/// <summary>
/// The fields on the fine cells, one row along x at a time, so that no writer holds a copy of the volume.
/// Rows are numbered with y fastest. An instance owns its buffers, and serves one thread.
/// </summary>
internal sealed class CellFields
{
    private readonly Grid grid;
    private readonly Conductivity kappa;
    private readonly double[] u;
    private readonly double[] centres;
    private readonly double[] entry;

    public CellFields(Solution solution)
    {
        grid = solution.Problem.Grid;
        kappa = solution.Problem.Kappa;
        u = solution.U.Raw();
        entry = new double[grid.Cells[0]];
        centres = new double[grid.Cells[0]];
        for (var i = 0; i < centres.Length; i++)
            centres[i] = grid.Coordinate(0, i + 0.5);
    }

    public void ScalarKappa(int row, Span<double> values) => Sample(kappa.Component(0, 0)!, row, values);

    /// <summary>Nine entries a cell, by rows; those of an axis that the grid lacks are 0.</summary>
    public void TensorKappa(int row, Span<double> values)
    {
        values.Clear();
        for (var a = 0; a < grid.Dimension; a++)
        for (var b = a; b < grid.Dimension; b++)
        {
            if (kappa.Component(a, b) is not { } field)
                continue;
            Sample(field, row, entry);
            for (var i = 0; i < entry.Length; i++)
                values[9 * i + 3 * a + b] = values[9 * i + 3 * b + a] = entry[i];
        }
    }

    /// <summary>Three components a cell of −κ∇u at its centre, which is also the mean over the cell.</summary>
    public void Flux(int row, Span<double> values)
    {
        values.Clear();
        for (var a = 0; a < grid.Dimension; a++)
        for (var b = a; b < grid.Dimension; b++)
        {
            if (kappa.Component(a, b) is not { } field)
                continue;
            if (!kappa.IsScalar || a == 0)
                Sample(field, row, entry);
            SubtractFlow(row, axis: a, values[b..]);
            if (a != b)
                SubtractFlow(row, axis: b, values[a..]);
        }

        // Nothing flows where u is not defined.
        foreach (ref var value in values)
            value = double.IsNaN(value) ? 0 : value;
    }

    /// <summary>1 for a cell that was solved on, and 0 for a void or one that was left out.</summary>
    public void Solid(int row, Span<double> values)
    {
        var (k, j) = Math.DivRem(row, grid.Cells[1]);
        var first = (k * (grid.Cells[1] + 1) + j) * (grid.Cells[0] + 1);
        ScalarKappa(row, values);
        for (var i = 0; i < values.Length; i++)
            values[i] = values[i] == 0 || double.IsNaN(u[first + i]) ? 0 : 1;
    }

    private void Sample(Field field, int row, Span<double> values)
    {
        var (k, j) = Math.DivRem(row, grid.Cells[1]);
        field.Sample(grid, centres, grid.Coordinate(1, j + 0.5), grid.Coordinate(2, k + 0.5), values);
    }

    /// <summary>Subtracts the sampled entry of κ times ∂u/∂axis from every third value.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SubtractFlow(int row, int axis, Span<double> values)
    {
        var (k, j) = Math.DivRem(row, grid.Cells[1]);
        var strideY = grid.Cells[0] + 1;
        // A cell has four edges along the axis; in two dimensions each of its two counts twice.
        var strideZ = grid.Dimension == 3 ? strideY * (grid.Cells[1] + 1) : 0;
        var (along, across, over) = axis switch
        {
            0 => (1, strideY, strideZ),
            1 => (strideY, 1, strideZ),
            _ => (strideZ, 1, strideY),
        };
        var scale = 0.25 / grid.Spacing(axis);
        var first = k * strideZ + j * strideY;
        for (var i = 0; i < entry.Length; i++)
        {
            var node = first + i;
            var rise =
                (u[node + along] - u[node])
                + (u[node + across + along] - u[node + across])
                + (u[node + over + along] - u[node + over])
                + (u[node + over + across + along] - u[node + over + across]);
            values[3 * i] -= entry[i] * rise * scale;
        }
    }
}
