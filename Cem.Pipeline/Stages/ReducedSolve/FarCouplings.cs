using System.Runtime.CompilerServices;
using Cem.Domain;
using Cem.Pipeline.Numerics;

namespace Cem.Pipeline.Staging;

/// <summary>
/// Distant cells couple so weakly that a preconditioner can do without it, which makes its factor several times
/// cheaper. Their sum still matters to smooth functions, so it moves to the diagonal, where a constant cannot tell.
/// </summary>
internal static unsafe class FarCouplings
{
    private const int Chunks = 8;

    /// <summary>For each cell's first function, what its couplings beyond the reach add to the diagonal.</summary>
    public static double[] Lump(BlockMatrix matrix, int reach, Executor executor)
    {
        // The first eigenvector is a constant, so its reciprocal is the coefficient of the function 1.
        var constant = Array.ConvertAll(matrix.Basis.Patches.Condensed.Space!.Cells.Raw(), cell =>
            cell.Vectors[0] == 0 ? 1 : 1 / cell.Vectors[0]
        );
        var sums = executor.Map(Chunks, chunk =>
            Sum(
                matrix,
                reach,
                constant,
                (int)((long)chunk * constant.Length / Chunks),
                (int)((chunk + 1L) * constant.Length / Chunks)
            )
        );
        for (var chunk = 1; chunk < Chunks; chunk++)
            Vectors.Add(sums[0], 1, sums[chunk]);
        return sums[0];
    }

    [MethodImpl(Jit.Hot)]
    private static double[] Sum(BlockMatrix matrix, int reach, double[] constant, int from, int to)
    {
        var sums = new double[constant.Length];
        var starts = matrix.Basis.Starts;
        var counts = matrix.Basis.Patches.Mesh.Counts;
        for (var cell = from; cell < to; cell++)
        {
            var row = matrix.Rows[cell];
            var at = counts.At(cell);
            var sum = 0.0;
            var own = constant[cell];
            var (lower, upper) = row.Near;
            for (var z = lower.Z; z <= at.Z; z++)
            for (var y = lower.Y; y < (z == at.Z ? at.Y + 1 : upper.Y); y++)
            {
                var first = counts.Number(0, y, z);
                var isFar = Math.Max(Math.Abs(y - at.Y), at.Z - z) > reach;
                var entries = row.Block(new(0, y, z), 0).Start;
                for (var x = lower.X; x < upper.X && first + x < cell; x++)
                    if (isFar || Math.Abs(x - at.X) > reach)
                    {
                        sum += entries[starts[first + x]] * constant[first + x];
                        sums[first + x] += entries[starts[first + x]] * own;
                    }
            }
            sums[cell] += sum;
        }
        for (var cell = 0; cell < sums.Length; cell++)
            sums[cell] /= constant[cell];
        return sums;
    }
}
