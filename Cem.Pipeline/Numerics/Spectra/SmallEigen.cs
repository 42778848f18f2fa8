using System.Runtime.CompilerServices;
using MathNet.Numerics.LinearAlgebra;

namespace Cem.Pipeline.Numerics;

/// <summary>All eigenpairs of a small dense symmetric matrix.</summary>
internal static unsafe class SmallEigen
{
    /// <summary>Up to here Jacobi rotations beat MathNet, as the matrices are nearly diagonal and very many.</summary>
    private const int JacobiSize = 40;

    /// <summary>Writes the eigenvalues, descending, and the eigenvectors as columns. The matrix is overwritten.</summary>
    [MethodImpl(Jit.Hot)]
    public static void Solve(int size, double* matrix, double* values, double* vectors)
    {
        if (size > JacobiSize)
            WithMathNet(size, matrix, vectors);
        else
            Rotate(size, matrix, vectors);
        for (var j = 0; j < size; j++)
            values[j] = matrix[j * size + j];
        for (var j = 0; j < size; j++)
        {
            var greatest = j;
            for (var p = j + 1; p < size; p++)
                greatest = values[p] > values[greatest] ? p : greatest;
            (values[j], values[greatest]) = (values[greatest], values[j]);
            for (var i = 0; i < size && greatest != j; i++)
                (vectors[j * size + i], vectors[greatest * size + i]) = (
                    vectors[greatest * size + i],
                    vectors[j * size + i]
                );
        }
    }

    [MethodImpl(MethodImplOptions.NoInlining)]
    private static void WithMathNet(int size, double* matrix, double* vectors)
    {
        var entries = new ReadOnlySpan<double>(matrix, size * size).ToArray();
        var decomposition = Matrix<double>.Build.Dense(size, size, entries).Evd(Symmetricity.Symmetric);
        decomposition.EigenVectors.ToColumnMajorArray().CopyTo(new Span<double>(vectors, size * size));
        for (var j = 0; j < size; j++)
            matrix[j * size + j] = decomposition.EigenValues[j].Real;
    }

    [MethodImpl(Jit.Hot)]
    private static void Rotate(int size, double* a, double* v)
    {
        new Span<double>(v, size * size).Clear();
        for (var j = 0; j < size; j++)
            v[j * size + j] = 1;
        for (var (sweep, rotated) = (0, true); rotated && sweep < 40; sweep++)
        {
            rotated = false;
            for (var p = 0; p < size; p++)
            for (var q = p + 1; q < size; q++)
            {
                double* first = a + p * size,
                    second = a + q * size;
                double coupling = first[q],
                    left = first[p],
                    right = second[q];
                if (!(Math.Abs(coupling) > 2e-16 * (Math.Abs(left) + Math.Abs(right))))
                    continue;
                rotated = true;
                var gap = 0.5 * (right - left);
                var tangent = coupling / (gap + Math.CopySign(Math.Sqrt(gap * gap + coupling * coupling), gap));
                var cosine = 1 / Math.Sqrt(1 + tangent * tangent);
                var sine = tangent * cosine;
                for (var i = 0; i < size; i++)
                {
                    double x = first[i],
                        y = second[i];
                    a[i * size + p] = first[i] = cosine * x - sine * y;
                    a[i * size + q] = second[i] = sine * x + cosine * y;
                    (x, y) = (v[p * size + i], v[q * size + i]);
                    v[p * size + i] = cosine * x - sine * y;
                    v[q * size + i] = sine * x + cosine * y;
                }
                first[p] = left - tangent * coupling;
                second[q] = right + tangent * coupling;
                first[q] = second[p] = 0;
            }
        }
    }
}
