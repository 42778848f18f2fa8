using System.Runtime.CompilerServices;
using MathNet.Numerics.LinearAlgebra.Storage;

namespace Cem.Pipeline.Numerics;

/// <summary>
/// The Cholesky factor of any sparse matrix, stored from each row's first entry to the diagonal. It suits unknowns
/// that lie on no lattice. An unknown that depends on earlier ones is held at zero.
/// </summary>
internal sealed class EnvelopeCholesky
{
    /// <summary>A pivot that is a smaller part than this of its diagonal entry is rounding error.</summary>
    private const double LeastPivot = 1e-12;

    private readonly int[] unknowns;

    // Each row ends with the reciprocal of its diagonal entry.
    private readonly double[][] rows;

    /// <param name="matrix">A symmetric positive semidefinite matrix.</param>
    /// <param name="unknowns">The rows to keep, in the order of elimination.</param>
    public EnvelopeCholesky(SparseCompressedRowMatrixStorage<double> matrix, int[] unknowns)
    {
        this.unknowns = unknowns;
        var positions = new int[matrix.RowCount];
        Array.Fill(positions, int.MaxValue);
        for (var i = 0; i < unknowns.Length; i++)
            positions[unknowns[i]] = i;
        rows = new double[unknowns.Length][];
        for (var i = 0; i < unknowns.Length; i++)
        {
            rows[i] = Envelope(matrix, unknowns[i], positions);
            Eliminate(i);
        }
    }

    /// <summary>The solution for a load, with zero at the unknowns that were left out.</summary>
    public double[] Solve(double[] load)
    {
        var x = Array.ConvertAll(unknowns, unknown => load[unknown]);
        for (var i = 0; i < x.Length; i++)
            x[i] = (x[i] - Vectors.Dot(rows[i].AsSpan(..^1), x.AsSpan(First(i)..i))) * rows[i][^1];
        var solution = new double[load.Length];
        for (var i = x.Length - 1; i >= 0; i--)
        {
            var value = solution[unknowns[i]] = x[i] * rows[i][^1];
            Vectors.Add(x.AsSpan(First(i)..i), -value, rows[i].AsSpan(..^1));
        }
        return solution;
    }

    private int First(int row) => row + 1 - rows[row].Length;

    private static double[] Envelope(SparseCompressedRowMatrixStorage<double> matrix, int unknown, int[] positions)
    {
        var entries = matrix.RowPointers[unknown]..matrix.RowPointers[unknown + 1];
        var columns = matrix.ColumnIndices.AsSpan(entries);
        var values = matrix.Values.AsSpan(entries);
        var own = positions[unknown];
        var first = own;
        foreach (var column in columns)
            first = Math.Min(first, positions[column]);
        var row = new double[own + 1 - first];
        for (var i = 0; i < columns.Length; i++)
            if (positions[columns[i]] <= own)
                row[positions[columns[i]] - first] = values[i];
        return row;
    }

    [MethodImpl(Jit.Hot)]
    private void Eliminate(int i)
    {
        var row = rows[i];
        var first = First(i);
        for (var j = first; j < i; j++)
        {
            var from = Math.Max(first, First(j));
            var overlap = Vectors.Dot(row.AsSpan(from - first, j - from), rows[j].AsSpan(from - First(j), j - from));
            row[j - first] = (row[j - first] - overlap) * rows[j][^1];
        }
        var pivot = row[^1] - Vectors.Dot(row.AsSpan(..^1), row.AsSpan(..^1));
        row[^1] = pivot > LeastPivot * row[^1] ? 1 / Math.Sqrt(pivot) : 0;
    }
}
