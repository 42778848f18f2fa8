using System.Collections.Concurrent;
using System.Runtime.CompilerServices;
using Cem.Pipeline;
using Cem.Pipeline.Numerics;
using Cem.Properties.Tests.Support;
using MathNet.Numerics.LinearAlgebra;

namespace Cem.Properties.Tests.Numerics;

/// <summary>Each kernel equals MathNet, on every vector width that the processor has.</summary>
public unsafe class KernelProperties
{
    private static readonly Kernels[] Widths = [.. ((int[])[128, 256, 512]).Select(Kernels.Of).OfType<Kernels>()];

    [SeededProperty(200)]
    public void Products(int seed, bool transposed, bool packed, bool lower) => OnEveryWidth(seed, (kernels, random) =>
        {
            var (m, n, k) = (random.Next(1, 70), random.Next(1, 20), random.Next(0, packed ? 420 : 20));
            Buffer a = new(m, k, random),
                b = transposed ? new(n, k, random) : new(k, n, random),
                c = new(m, n, random);
            var (expected, diagonal) = (
                c.Matrix + 0.7 * a.Matrix * (transposed ? b.Matrix.Transpose() : b.Matrix),
                lower ? random.Next(9) : Kernels.Full
            );
            var right = transposed ? Strided.Transposed(b.Columns) : Strided.Of(b.Columns);
            if (packed)
                kernels.PackedProduct(m, n, k, 0.7, a.Columns, right, c.Columns, diagonal);
            else
                kernels.Product(m, n, k, 0.7, a.Columns, right, c.Columns, diagonal);
            c.Matches(expected, diagonal);
        });

    [SeededProperty]
    public void MatrixVectorProducts(int seed) => OnEveryWidth(seed, (kernels, random) =>
        {
            var (m, n) = (random.Next(1, 40), random.Next(1, 12));
            Buffer a = new(m, n, random),
                x = new(n, 1, random),
                y = new(m, 1, random);
            var expected = y.Matrix - 2 * a.Matrix * x.Matrix;
            kernels.Multiply(m, n, -2, a.Columns, x.Columns.Start, y.Columns.Start);
            y.Matches(expected);
            expected = x.Matrix + 3 * a.Matrix.Transpose() * y.Matrix;
            kernels.MultiplyTransposed(m, n, 3, a.Columns, y.Columns.Start, x.Columns.Start);
            x.Matches(expected);
        });

    [SeededProperty]
    public void Substitution(int seed) => OnEveryWidth(seed, (kernels, random) =>
        {
            var (m, n) = (random.Next(1, 40), random.Next(1, Kernels.TriangleSize + 1));
            Buffer x = new(m, n, random),
                stored = new(n, n, random);
            var triangle = stored.Matrix.LowerTriangle().MapIndexed((i, j, entry) => i == j ? 1 / entry : entry);
            var expected = triangle.Solve(x.Matrix.Transpose()).Transpose();
            kernels.Substitute(m, n, x.Columns, Strided.Of(stored.Columns));
            x.Matches(expected);
        });

    // A front may have no pivots, as in a coarse cell that is one fine cell thick.
    [Fact]
    public void NoPivotsOrNoRowsTouchNothing() => OnEveryWidth(1, (kernels, random) =>
        {
            Buffer x = new(9, 8, random),
                other = new(9, 8, random);
            var expected = x.Matrix;
            foreach (var (m, n) in ((int, int)[])[(9, 0), (0, 8)])
            {
                kernels.Substitute(m, n, x.Columns, Strided.Of(other.Columns));
                kernels.Product(m, n, 8, 1, other.Columns, Strided.Of(other.Columns), x.Columns);
                kernels.Multiply(m, n, 1, other.Columns, other.Columns.Start, x.Columns.Start);
            }
            x.Matches(expected);
        });

    [SeededProperty]
    public void ClearLower(int seed) => OnEveryWidth(seed, (kernels, random) =>
        {
            var (m, n) = (random.Next(20, 40), random.Next(1, 20));
            var a = new Buffer(m, n, random);
            kernels.ClearLower(m, n, a.Columns);
            a.Matches(Matrix<double>.Build.Dense(m, n), diagonal: 0);
        });

    [SeededProperty]
    public void ExtendAdd(int seed) => OnEveryWidth(seed, (kernels, random) =>
        {
            var (runs, rows) = Runs(random);
            var (size, pivots) = (rows[^1] + 2, random.Next(rows[^1] + 2));
            Buffer child = new(rows.Length, rows.Length, random),
                parent = new(size, size, random);
            var expected =
                parent.Matrix
                + Selection(rows, size).Transpose() * child.Matrix.LowerTriangle() * Selection(rows, size);
            kernels.ExtendAdd(runs, child.Columns, pivots, parent.Columns, parent.Columns.From(pivots, pivots));
            parent.Matches(expected);
        });

    [SeededProperty]
    public void PairedProduct(int seed, bool square) => OnEveryWidth(seed, (kernels, random) =>
        {
            var ((runs, partners), m, n) = (
                Runs(random),
                square ? 4 : random.Next(1, 20),
                square ? 4 : random.Next(1, 11)
            );
            Buffer x = new(m, partners.Length, random, margin: 0),
                y = new(n, partners[^1] + 1, random, margin: 0),
                c = new(m, n, random);
            var expected = c.Matrix - x.Matrix * Selection(partners, partners[^1] + 1) * y.Matrix.Transpose();
            kernels.PairedProduct(m, n, -1, x.Columns.Start, y.Columns.Start, runs, c.Columns);
            c.Matches(expected);
        });

    [SeededProperty]
    public void SymmetricProduct(int seed, bool inFours) => OnEveryWidth(seed, (kernels, random) =>
        {
            var (runs, unknowns) = Runs(random, unit: inFours ? 4 : 1);
            var (size, n) = (unknowns[^1] + 1, inFours ? 4 : random.Next(1, runs[^1].Length + 1));
            Buffer a = new(unknowns.Length, n, random, margin: -unknowns.Length & 7, padding: 0),
                x = new(size, 1, random),
                y = new(size, 1, random);
            var whole = Selection(unknowns, size).Transpose() * a.Matrix * Selection(unknowns[^n..], size);
            var expected =
                y.Matrix + (whole.Transpose() + whole.MapIndexed((i, _, entry) => i < size - n ? entry : 0)) * x.Matrix;
            kernels.SymmetricProduct(
                [.. runs.Select(run => new Run(run.To, run.From, run.Length))],
                n,
                a.Columns,
                size - n,
                x.Columns.Start,
                y.Columns.Start
            );
            y.Matches(expected);
        });

    [SeededProperty]
    public void ApplyElements(int seed, bool solid) => OnEveryWidth(seed, (kernels, random) =>
        {
            var (size, rows, count) = (solid ? 8 : 4, 8 * random.Next(1, 3), random.Next(1, 5));
            var nodes = Enumerable
                .Range(0, count)
                .Select(_ => Enumerable.Range(0, 12).OrderBy(_ => random.Next()).Take(size).ToArray())
                .ToArray();
            Buffer elements = new(size, size * count, random, margin: 0),
                x = new(rows, 12, random, margin: 0),
                y = new(rows, 12, random, margin: 0);
            var expected = nodes
                .Index()
                .Aggregate(y.Matrix, (sum, element) =>
                    sum
                    + x.Matrix
                        * Selection(element.Item, 12).Transpose()
                        * elements.Matrix.SubMatrix(0, size, size * element.Index, size)
                        * Selection(element.Item, 12)
                );
            kernels.ApplyElements(
                rows,
                size,
                [.. nodes.SelectMany(element => element)],
                elements.Columns.Start,
                x.Columns.Start,
                y.Columns.Start
            );
            y.Matches(expected);
        });

    [SeededProperty(40)]
    public void CholeskySolves(int seed)
    {
        var random = new Random(seed);
        var (size, count) = (random.Next(6) == 0 ? random.Next(300, 420) : random.Next(1, 60), random.Next(1, 10));
        Buffer a = new(size, size, random),
            x = new(count, size, random, margin: 0);
        for (var i = 0; i < size; i++)
            *a.Columns.From(i, i).Start += size;
        var expected = (a.Matrix.LowerTriangle() + a.Matrix.StrictlyLowerTriangle().Transpose())
            .Cholesky()
            .Solve(x.Matrix.Transpose())
            .Transpose();
        Assert.Equal(0, Cholesky.Factor(size, size, a.Columns, null, Executor.Threads(2)));
        Cholesky.Solve(size, a.Columns, count, x.Columns.Start);
        x.Matches(expected);
    }

    [SeededProperty(40)]
    public void SmallEigenpairs(int seed)
    {
        var random = new Random(seed);
        var size = random.Next(1, 50);
        Buffer a = new(size, size, random, margin: 0),
            values = new(size, 1, random),
            vectors = new(size, size, random, margin: 0);
        var symmetric = a.Matrix + a.Matrix.Transpose();
        symmetric.ToColumnMajorArray().CopyTo(new Span<double>(a.Columns.Start, size * size));
        SmallEigen.Solve(size, a.Columns.Start, values.Columns.Start, vectors.Columns.Start);
        values.Matches(
            Matrix<double>.Build.DenseOfColumns([
                symmetric.Evd(Symmetricity.Symmetric).EigenValues.Select(value => value.Real).OrderDescending(),
            ])
        );
        Assert.InRange(
            (
                vectors.Matrix
                    * Matrix<double>.Build.DenseOfDiagonalVector(values.Matrix.Column(0))
                    * vectors.Matrix.Transpose()
                - symmetric
            ).FrobeniusNorm(),
            0,
            1e-11
        );
    }

    private static void OnEveryWidth(int seed, Action<Kernels, Random> check) =>
        Assert.All(Widths, kernels => check(kernels, new Random(seed)));

    /// <summary>Runs that cover 0, 1, 2… and map them, with gaps, to the returned indices.</summary>
    private static (Run[] Runs, int[] Targets) Runs(Random random, int unit = 1)
    {
        var runs = new List<Run>();
        for (
            int from = 0, to = 0, count = random.Next(1, 5);
            runs.Count < count;
            (from, to) = (from + runs[^1].Length, runs[^1].To + runs[^1].Length)
        )
            runs.Add(new Run(from, to + random.Next(4), unit * random.Next(1, 19)));
        return ([.. runs], [.. runs.SelectMany(run => Enumerable.Range(run.To, run.Length))]);
    }

    private static Matrix<double> Selection(int[] indices, int size) =>
        Matrix<double>.Build.Dense(indices.Length, size, (i, j) => indices[i] == j ? 1 : 0);

    /// <summary>A random matrix in pinned memory, with NaN below each column to show any stray access.</summary>
    private sealed class Buffer
    {
        // A kernel sees only addresses, which would not keep the arrays alive.
        private static readonly ConcurrentBag<double[]> Alive = [];

        private readonly double[] values;
        private readonly (int Rows, int Columns, int Stride) shape;

        public Buffer(int rows, int columns, Random random, int margin = 3, double padding = double.NaN)
        {
            shape = (rows, columns, rows + margin);
            Alive.Add(values = GC.AllocateArray<double>(shape.Stride * columns + 1, pinned: true));
            for (var i = 0; i < values.Length; i++)
                values[i] = i % shape.Stride < rows ? 0.25 + random.NextDouble() : padding;
        }

        public Columns Columns => new((double*)Unsafe.AsPointer(ref values[0]), shape.Stride);

        public Matrix<double> Matrix =>
            Matrix<double>.Build.Dense(shape.Rows, shape.Columns, (i, j) => values[j * shape.Stride + i]);

        public void Matches(Matrix<double> expected, int diagonal = Kernels.Full)
        {
            for (var j = 0; j < shape.Columns; j++)
            for (var i = Math.Max(0, j - diagonal); i < shape.Stride; i++)
                Assert.Equal(i < shape.Rows ? expected[i, j] : double.NaN, values[j * shape.Stride + i], 1e-10);
        }
    }
}
