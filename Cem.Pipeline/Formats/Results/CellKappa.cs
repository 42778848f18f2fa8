using Cem.Domain;

namespace Cem.Pipeline.Formats.Results;

/// <summary>κ in every fine cell, read once for all the files of a run.</summary>
/// <param name="IsScalar">Whether the diagonal entries are one and the same.</param>
/// <param name="Entries">The 3 × 3 entries by rows; null for one that is zero or that the grid has no axis for.</param>
internal sealed record CellKappa(bool IsScalar, double[]?[] Entries)
{
    public static CellKappa Of(Problem problem)
    {
        var (grid, kappa, entries) = (problem.Grid, problem.Kappa, new double[]?[9]);
        for (var row = 0; row < grid.Dimension; row++)
        for (var column = row; column < grid.Dimension; column++)
            entries[3 * row + column] = entries[3 * column + row] =
                kappa.IsScalar && row == column && row > 0
                    ? entries[0]
                    : kappa.Component(row, column)?.AtCells(grid).Raw();
        return new(kappa.IsScalar, entries);
    }
}
