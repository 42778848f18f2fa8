using MathNet.Numerics.LinearAlgebra;

namespace Cem.Pipeline.Numerics;

/// <summary>Builds a sparse MathNet matrix row by row, in time linear in its entries.</summary>
internal sealed class SparseRows
{
    private readonly List<int> starts = [0];
    private readonly List<int> columns = [];
    private readonly List<double> values = [];

    /// <summary>Adds an entry to the current row, unless it is zero. Columns must ascend.</summary>
    public void Add(int column, double value)
    {
        if (value == 0)
            return;
        columns.Add(column);
        values.Add(value);
    }

    public void EndRow() => starts.Add(values.Count);

    public Matrix<double> ToMatrix(int columnCount) =>
        Matrix<double>.Build.SparseFromCompressedSparseRowFormat(
            starts.Count - 1,
            columnCount,
            values.Count,
            [.. starts],
            [.. columns],
            [.. values]
        );
}
