using System.Runtime.CompilerServices;

namespace Cem.Pipeline.Numerics;

/// <summary>
/// The lowest eigenpairs of A x = μ S x, by Chebyshev-filtered block iteration on T = (A + σS)⁻¹S.
/// A block finds repeated eigenvalues, which a single vector misses; it grows until it reaches past any cluster.
/// </summary>
/// <param name="plan">The box, with every node eliminated. Vectors are in the order of its positions.</param>
/// <param name="shifted">The factor of A + σS.</param>
/// <param name="mass">The element matrices of S.</param>
/// <param name="weights">The row sums of S, which measure residuals.</param>
/// <param name="shift">σ.</param>
internal sealed unsafe class LowestEigenpairs(
    BoxPlan plan,
    Condensation shifted,
    double* mass,
    double* weights,
    double shift
)
{
    private const double Tolerance = 5e-9;
    private const int MostPasses = 200;

    private readonly int size = plan.Tree.Size;

    // An unknown with no mass has no stiffness either, and no eigenvector.
    private readonly int rank = plan.Tree.Size - new ReadOnlySpan<double>(weights, plan.Tree.Size).Count(0);

    /// <summary>
    /// Returns the block's eigenvalues, ascending, and S-orthonormal vectors interleaved in as many rows as
    /// <see cref="Rows"/> gives. Those that <paramref name="wanted"/> counts are converged; the rest are estimates.
    /// </summary>
    /// <param name="block">The block size to begin with.</param>
    /// <param name="guess">Writes the starting vector of an index.</param>
    /// <param name="wanted">From the current eigenvalues, how many to converge.</param>
    /// <param name="scratch">Holds the vectors.</param>
    /// <param name="vectors">The eigenvectors.</param>
    [MethodImpl(Jit.Hot)]
    public double[] Solve(
        int block,
        Action<int, Span<double>> guess,
        Func<double[], int> wanted,
        Scratch scratch,
        out double* vectors
    )
    {
        var count = Math.Min(rank, Rows(block));
        var filled = 0;
        var guesses = 0;
        var previous = double.MaxValue;
        var x = scratch.Zeros((long)Rows(count) * size);
        var image = scratch.Take((long)Rows(count) * size);
        var start = scratch.Take(size);
        for (var pass = 0; ; pass++)
        {
            for (; filled < count; filled++)
            {
                guess(guesses++, new Span<double>(start, size));
                for (var i = 0; i < size && rank < size; i++)
                    start[i] = weights[i] == 0 ? 0 : start[i];
                Vectors.Copy(1, size, new Strided(start, 0, 1), new Columns(x + filled, Rows(count)));
            }
            var theta = new double[count];
            filled -= RayleighRitz(count, x, image, theta);
            var values = new double[count];
            for (var i = 0; i < count; i++)
                values[i] = Math.Max(0, 1 / theta[i] - shift);
            var needed = Math.Min(wanted(values), count);
            var residual = filled < count ? 1 : Residual(count, needed, x, image, theta);
            var crowded = count < rank && (needed > count - 2 || theta[count - 1] > 0.72 * theta[needed - 1]);
            var stalled = residual < 1e-6 && residual > 0.9 * previous;
            if (pass >= MostPasses || (!crowded && (residual < Tolerance || stalled)))
            {
                vectors = x;
                return values;
            }
            previous = residual;
            if (filled < count)
                continue;
            Filter(Rows(count), Degree(theta, needed, residual), theta[count - 1], x, image);
            if (crowded && pass > 0)
            {
                var larger = Math.Min(rank, Rows(count + count / 3));
                var wider = scratch.Zeros((long)Rows(larger) * size);
                Vectors.Copy(count, size, new Strided(x, 1, Rows(count)), new Columns(wider, Rows(larger)));
                x = wider;
                image = scratch.Take((long)Rows(larger) * size);
                (count, previous) = (larger, double.MaxValue);
            }
        }
    }

    public static int Rows(int count) => (count + 7) & -8;

    // Enough to converge, but not so much that the lowest mode swamps the other vectors.
    private static int Degree(double[] theta, int needed, double residual)
    {
        var toConverge = Math.Log(4 * residual / Tolerance) / Math.Acosh(2 * theta[needed - 1] / theta[^1] - 1 + 1e-9);
        var toSwamp = Math.Log(1e6 / Math.Max(residual, 1e-4)) / Math.Acosh(2 * theta[0] / theta[^1] - 1 + 1e-9);
        return (int)Math.Clamp(Math.Min(Math.Ceiling(toConverge), toSwamp), 2, residual > 0.1 ? 4 : 10);
    }

    [MethodImpl(Jit.Hot)]
    private void MultiplyMass(int rows, double* x, double* y)
    {
        new Span<double>(y, rows * size).Clear();
        Kernels.Widest.ApplyElements(rows, plan.Positions(0).Length, plan.AllPositions, mass, x, y);
    }

    /// <summary>Rotates x and its image under T onto the Ritz vectors. Returns how many vectors were dependent; they go last.</summary>
    [MethodImpl(Jit.Hot)]
    private int RayleighRitz(int count, double* x, double* image, double[] theta)
    {
        using var scratch = Scratch.Open();
        var (rows, length) = (Rows(count), Rows(count) * size);
        var weighted = scratch.Take(length);
        MultiplyMass(rows, x, weighted);
        new Span<double>(weighted, length).CopyTo(new Span<double>(image, length));
        shifted.Forward(rows, image);
        shifted.Backward(rows, image);
        Columns gram = new(scratch.Zeros(count * count), count),
            projected = new(scratch.Zeros(count * count), count);
        Kernels.Widest.Product(count, count, size, 1, new(weighted, rows), new(x, rows, 1), gram);
        Kernels.Widest.Product(count, count, size, 1, new(weighted, rows), new(image, rows, 1), projected);
        var floors = scratch.Take(count);
        for (var i = 0; i < count; i++)
            floors[i] = 1e-13 * *gram.From(i, i).Start;
        var dependent = Cholesky.Factor(count, count, gram, floors);

        // L⁻¹ H L⁻ᵀ, whose eigenvectors Q give the rotation Qᵀ L⁻¹.
        Columns work = new(scratch.Take(count * count), count);
        Cholesky.Forward(count, gram, count, projected.Start);
        Vectors.Copy(count, count, Strided.Transposed(projected), work);
        Cholesky.Forward(count, gram, count, work.Start);
        for (var j = 0; j < count; j++)
        for (var i = 0; i < j; i++)
            *work.From(i, j).Start = *work.From(j, i).Start = 0.5 * (*work.From(i, j).Start + *work.From(j, i).Start);
        fixed (double* values = theta)
            SmallEigen.Solve(count, work.Start, values, projected.Start);
        Vectors.Copy(count, count, Strided.Transposed(projected), work);
        Cholesky.Backward(count, gram, count, work.Start);
        for (var i = 0; i < 2; i++)
        {
            var target = i == 0 ? x : image;
            new Span<double>(target, length).CopyTo(new Span<double>(weighted, length));
            new Span<double>(target, length).Clear();
            Kernels.Widest.Product(count, size, count, 1, work, new(weighted, 1, rows), new(target, rows));
        }
        for (var i = 0; i < count; i++)
            theta[i] = Math.Max(theta[i], 1e-30 * theta[0]);
        return dependent;
    }

    [MethodImpl(Jit.Hot)]
    private double Residual(int count, int needed, double* x, double* image, double[] theta)
    {
        var (greatest, rows) = (0.0, Rows(count));
        for (var i = 0; i < Math.Min(count, needed + 1); i++)
        {
            var (sum, value) = (0.0, theta[i]);
            for (var node = 0; node < size; node++)
            {
                var difference = image[node * rows + i] - value * x[node * rows + i];
                sum += weights[node] * difference * difference;
            }
            // The next eigenvalue decides how many are wanted, so it too must be right to a few digits.
            greatest = Math.Max(greatest, Math.Sqrt(sum) / value * (i < needed ? 1 : Tolerance / 0.02));
        }
        return greatest;
    }

    /// <summary>Applies the Chebyshev polynomial that is small on [0, edge] to x, given its image under T.</summary>
    [MethodImpl(Jit.Hot)]
    private void Filter(int rows, int degree, double edge, double* x, double* image)
    {
        using var scratch = Scratch.Open();
        var length = rows * size;
        double* older = x,
            newer = image,
            next = scratch.Take(length);
        Vectors.Add(new(newer, length), -1, new(older, length), keep: 2 / edge);
        for (var step = 1; step < degree; step++)
        {
            MultiplyMass(rows, newer, next);
            shifted.Forward(rows, next);
            shifted.Backward(rows, next);
            Vectors.Add(new(next, length), -2, new(newer, length), keep: 4 / edge);
            Vectors.Add(new(next, length), -1, new(older, length));
            var spare = older;
            older = newer;
            newer = next;
            next = spare;
        }
        new Span<double>(newer, length).CopyTo(new Span<double>(x, length));
    }
}
