using System.Diagnostics;
using Cem.Pipeline.Numerics;
using MathNet.Numerics;
using MathNet.Numerics.LinearAlgebra;

namespace Cem.Benchmarks;

/// <summary>The dense kernels' GFLOP/s on one core.</summary>
internal static unsafe class KernelRates
{
    public static void Print()
    {
        using var scratch = Scratch.Open();
        const int size = 1200;
        double* a = scratch.Take(size * size),
            c = scratch.Zeros(size * size);
        var random = new Random(1);
        for (var i = 0; i < size * size; i++)
            a[i] = random.NextDouble() + (i % (size + 1) == 0 ? size : 0);
        Table.Header("Kernel", "GFLOP/s");
        foreach (var bits in (int[])[512, 256, 128])
            if (Kernels.Of(bits) is { } kernels)
                Row($"product, 240 x 240, {bits}-bit vectors", 2 * Math.Pow(240, 3), () =>
                    kernels.Product(240, 240, 240, 1, new(a, 240), new(a, 240, 1), new(c, 240))
                );
        Row($"Cholesky, {size} x {size}", Math.Pow(size, 3) / 3, () =>
        {
            new Span<double>(a, size * size).CopyTo(new Span<double>(c, size * size));
            Cholesky.Factor(size, size, new(c, size));
        });
        Control.UseSingleThread();
        var matrix = Matrix<double>.Build.Random(240, 240, 1);
        Row("product, 240 x 240, MathNet", 2 * Math.Pow(240, 3), () => matrix.Multiply(matrix));
    }

    private static void Row(string name, double flops, Action kernel)
    {
        var (total, seconds) = (Stopwatch.StartNew(), new List<double>());
        while (total.Elapsed.TotalSeconds < 1)
        {
            var watch = Stopwatch.StartNew();
            kernel();
            seconds.Add(watch.Elapsed.TotalSeconds);
        }
        Table.Row(name, flops / seconds.Median(time => time) / 1e9);
    }
}
