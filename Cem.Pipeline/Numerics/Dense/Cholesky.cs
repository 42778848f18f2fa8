using System.Runtime.CompilerServices;

namespace Cem.Pipeline.Numerics;

/// <summary>
/// Dense Cholesky factors and their solves. A factor is a lower trapezoid with reciprocals on its diagonal.
/// Several right-hand sides are stored interleaved, as the rows of a matrix with one column per unknown.
/// </summary>
internal static unsafe class Cholesky
{
    private const int RowsPerTask = 336;

    /// <summary>
    /// Factors the first <paramref name="pivots"/> columns of a symmetric matrix in place. A pivot at or under its
    /// floor (zero if there are no floors) is skipped, which holds its unknown at zero. Returns how many were.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    public static int Factor(int rows, int pivots, Columns a, double* floors = null, Executor? executor = null)
    {
        if (pivots <= Kernels.TriangleSize)
        {
            var tiny = FactorTriangle(pivots, a, floors);
            Kernels.Widest.Substitute(rows - pivots, pivots, a.From(pivots, 0), Strided.Of(a));
            return tiny;
        }
        var half = Half(pivots);
        var skipped = Factor(rows, half, a, floors, executor);
        SubtractSquare(rows - half, pivots - half, half, a.From(half, 0), a.From(half, half), executor);
        return skipped
            + Factor(rows - half, pivots - half, a.From(half, half), floors is null ? null : floors + half, executor);
    }

    /// <summary>C −= A·Aᵀ on the lower trapezoid of the m × n matrix C.</summary>
    [MethodImpl(Jit.Hot)]
    public static void SubtractSquare(int m, int n, int k, Columns a, Columns c, Executor? executor)
    {
        if (n < 32 || k < 24 || m < 256)
            Kernels.Widest.Product(m, n, k, -1, a, Strided.Transposed(a), c, diagonal: 0);
        else
            SubtractLargeSquare(m, n, k, a, c, (double)m * n * k > 2e7 ? executor : null);
    }

    private static void SubtractLargeSquare(int m, int n, int k, Columns a, Columns c, Executor? executor)
    {
        var height = m < 4 * RowsPerTask ? RowsPerTask / 2 : RowsPerTask;
        var tasks = (m + height - 1) / height;
        (executor ?? Executor.Sequential).For(tasks, task =>
        {
            // The lowest rows are the longest, so they start first.
            var row = (tasks - 1 - task) * height;
            Kernels.Widest.PackedProduct(
                Math.Min(height, m - row),
                n,
                k,
                -1,
                a.From(row, 0),
                Strided.Transposed(a),
                c.From(row, 0),
                row
            );
        });
    }

    /// <summary>x := L⁻¹x for <paramref name="count"/> right-hand sides.</summary>
    [MethodImpl(Jit.Hot)]
    public static void Forward(int size, Columns factor, int count, double* x)
    {
        for (var j = 0; j < size; j += Kernels.TriangleSize)
        {
            var width = Math.Min(Kernels.TriangleSize, size - j);
            var part = x + (nint)j * count;
            Substitute(count, width, new Columns(part, count), Strided.Of(factor.From(j, j)));
            SubtractProduct(size - j - width, width, factor.From(j + width, j), count, part, part + width * count);
        }
    }

    /// <summary>x := L⁻ᵀx for <paramref name="count"/> right-hand sides.</summary>
    [MethodImpl(Jit.Hot)]
    public static void Backward(int size, Columns factor, int count, double* x)
    {
        for (var j = (size - 1) & -Kernels.TriangleSize; j >= 0; j -= Kernels.TriangleSize)
        {
            var width = Math.Min(Kernels.TriangleSize, size - j);
            var part = x + (nint)j * count;
            SubtractTransposed(size - j - width, width, factor.From(j + width, j), count, part + width * count, part);

            // Read from its last entry backwards, the transposed triangle is a lower one again.
            var reversed = new Strided(factor.From(j + width - 1, j + width - 1).Start, -factor.Stride, -1);
            Substitute(count, width, new Columns(part + (width - 1) * count, -count), reversed);
        }
    }

    /// <summary>x := (LLᵀ)⁻¹x.</summary>
    public static void Solve(int size, Columns factor, int count, double* x)
    {
        Forward(size, factor, count, x);
        Backward(size, factor, count, x);
    }

    /// <summary>y −= A·x for an m × n matrix A.</summary>
    [MethodImpl(Jit.Inline)]
    public static void SubtractProduct(int m, int n, Columns a, int count, double* x, double* y)
    {
        if (m == 0)
            return;
        if (count == 1)
            Kernels.Widest.Multiply(m, n, -1, a, x, y);
        else
            Kernels.Widest.Product(count, m, n, -1, new(x, count), Strided.Transposed(a), new(y, count));
    }

    /// <summary>y −= Aᵀ·x for an m × n matrix A.</summary>
    [MethodImpl(Jit.Inline)]
    public static void SubtractTransposed(int m, int n, Columns a, int count, double* x, double* y)
    {
        if (m == 0)
            return;
        if (count == 1)
            Kernels.Widest.MultiplyTransposed(m, n, -1, a, x, y);
        else
            Kernels.Widest.Product(count, n, m, -1, new(x, count), Strided.Of(a), new(y, count));
    }

    private static int Half(int size) => (size / 2 + Kernels.TriangleSize - 1) & -Kernels.TriangleSize;

    [MethodImpl(Jit.Hot)]
    private static void Substitute(int count, int size, Columns x, Strided triangle)
    {
        if (count > 1)
            Kernels.Widest.Substitute(count, size, x, triangle);
        else
            Kernels<SingleLane, double>.SubstituteRows(1, size, x, triangle);
    }

    [MethodImpl(Jit.Hot)]
    private static int FactorTriangle(int size, Columns a, double* floors)
    {
        var skipped = 0;
        for (var j = 0; j < size; j++)
        {
            var column = a.From(0, j).Start;
            var usable = column[j] > (floors is null ? 0 : floors[j]);
            skipped += usable ? 0 : 1;

            // The next pivot needs only the reciprocal, so it does not wait for the root.
            var reciprocal = usable ? 1 / column[j] : 0;
            for (var p = j + 1; p < size; p++)
            {
                var other = a.From(0, p).Start;
                var weight = column[p] * reciprocal;
                for (var i = p; i < size; i++)
                    other[i] -= weight * column[i];
            }
            var root = column[j] = Math.Sqrt(reciprocal);
            for (var i = j + 1; i < size; i++)
                column[i] *= root;
        }
        return skipped;
    }
}
