using System.Runtime.CompilerServices;

namespace Cem.Pipeline.Numerics;

/// <summary>A vector times a number.</summary>
internal readonly record struct Multiple(double Factor, double[] Vector);

/// <summary>New vectors from old ones, in one parallel pass. The first touch of their pages costs more than the arithmetic.</summary>
internal static class Combination
{
    /// <summary>A block of the result stays in the cache while every term is added to it.</summary>
    private const int BlockLength = 1 << 13;

    /// <summary>Fewer blocks are done before another thread wakes.</summary>
    private const int LeastBlocks = 6;

    /// <summary>The sum of vectors of this length.</summary>
    public static double[] Sum(int length, Executor executor, params Multiple[] terms) =>
        InBlocks(length, executor, (sum, first) =>
        {
            sum.Clear();
            foreach (var (factor, vector) in terms)
                Vectors.Add(sum, factor, vector.AsSpan(first, sum.Length));
        });

    /// <summary>The product entry by entry.</summary>
    public static double[] Product(double[] diagonal, double[] x, Executor executor) =>
        InBlocks(x.Length, executor, [MethodImpl(Jit.Hot)] (product, first) =>
        {
            for (var i = 0; i < product.Length; i++)
                product[i] = diagonal[first + i] * x[first + i];
        });

    private static double[] InBlocks(int length, Executor executor, Action<Span<double>, int> fill)
    {
        var result = HugePages.Uninitialised(length);
        var blocks = (length + BlockLength - 1) / BlockLength;
        (blocks < LeastBlocks ? Executor.Sequential : executor).For(blocks, block =>
        {
            var first = block * BlockLength;
            fill(result.AsSpan(first, Math.Min(BlockLength, length - first)), first);
        });
        return result;
    }
}
