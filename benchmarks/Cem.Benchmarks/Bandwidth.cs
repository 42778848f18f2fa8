using System.Diagnostics;
using System.Numerics;
using Cem.Pipeline;
using Cem.Pipeline.Numerics;
using Cem.Pipeline.Numerics.Multigrid;

namespace Cem.Benchmarks;

/// <summary>The bytes a second that multigrid's passes move, on a grid too large for any cache, beside a copy's.</summary>
internal static unsafe class Bandwidth
{
    private const int Width = 256;
    private const int Repeats = 7;

    public static void Print()
    {
        var cells = new Index3(Width, Width, Width);
        var kappa = new double[cells.Volume];
        Array.Fill(kappa, 1);
        var grid = new GridMatrix(cells, [1, 1, 1], [kappa, null, null, null, kappa, null, null, null, kappa], []);
        var matrix = new ScaledMatrix(grid, Executor.AllCores);
        Table.Header("Pass", "Bytes a node", "GB/s, one thread", "GB/s, all threads");
        var source = matrix.Operator.NewVector();
        var target = matrix.Operator.NewVector();
        Row("copy", source.Length, 2 * sizeof(double), (from, count) =>
            new Span<double>(source.Start + from, count).CopyTo(new(target.Start + from, count))
        );
        Products("double", matrix.Operator);
        Products("single", matrix.Rounded<float>(Executor.AllCores));
        Smoothing(matrix.Rounded<float>(Executor.AllCores));
    }

    private static void Products<T>(string precision, GridOperator<T> matrix)
        where T : unmanaged, INumberBase<T>
    {
        var u = matrix.NewVector();
        var product = matrix.NewVector();
        foreach (var bits in (int[])[512, 256, 128])
        {
            var narrowed = matrix with { Stencil = Stencil<T>.Of(bits) };
            if (Kernels.Of(bits) is not null)
                Row($"product, {precision}, {bits}-bit vectors", u.Length, 3 * sizeof(T), (from, count) =>
                    narrowed.Apply(u.Start, from, count, product.Start + from)
                );
        }
    }

    private static void Smoothing(GridOperator<float> matrix)
    {
        var u = matrix.NewVector();
        var inverse = matrix.NewVector();
        var load = matrix.NewVector();
        var result = matrix.NewVector();
        Row("smoothing step, single", u.Length, 5 * sizeof(float), (from, count) =>
        {
            var tile = result.Start + from;
            matrix.Apply(u.Start, from, count, tile);
            Tile<float>.Relax(count, 1, inverse.Start + from, load.Start + from, tile, u.Start + from, tile);
        });
    }

    private static void Row(string name, int nodes, int bytesPerNode, Action<int, int> pass)
    {
        double Seconds(Executor executor)
        {
            var watch = Stopwatch.StartNew();
            Tiles.For(nodes, executor, pass);
            return watch.Elapsed.TotalSeconds;
        }
        double Rate(Executor executor) =>
            1e-9 * nodes * bytesPerNode / Enumerable.Range(0, Repeats).Median(_ => Seconds(executor));
        Table.Row(name, bytesPerNode, Rate(Executor.Sequential), Rate(Executor.AllCores));
    }
}
