using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace Cem.Pipeline.Numerics;

/// <summary>Products with a few long vectors that are stored interleaved. They go four vectors at a time.</summary>
internal static unsafe class Interleaved
{
    /// <summary>How many doubles ahead to fetch.</summary>
    private const int Ahead = 256;

    private const byte LowerHalves = 0x20;
    private const byte UpperHalves = 0x31;

    /// <summary>result = Σ weights[a]·vector a.</summary>
    [MethodImpl(Jit.Hot)]
    public static void Combine(int count, int length, double* vectors, double* weights, double* result)
    {
        new Span<double>(result, length).Clear();
        var a = 0;
        for (; a + 4 <= count; a += 4)
        {
            double w0 = weights[a],
                w1 = weights[a + 1],
                w2 = weights[a + 2],
                w3 = weights[a + 3];
            var i = Avx.IsSupported ? AddFour(count, length, vectors + a, weights + a, result) : 0;
            for (var entry = vectors + a + (nint)i * count; i < length; i++, entry += count)
                result[i] += w0 * entry[0] + w1 * entry[1] + (w2 * entry[2] + w3 * entry[3]);
        }
        for (; a < count; a++)
        {
            var weight = weights[a];
            var entry = vectors + a;
            for (var i = 0; i < length; i++, entry += count)
                result[i] += weight * *entry;
        }
    }

    /// <summary>Adds four weighted vectors, four entries at a time and in pairs as above. Returns how many entries it did.</summary>
    [MethodImpl(Jit.Inline)]
    private static int AddFour(nint count, int length, double* entry, double* weights, double* result)
    {
        var factors = Vector256.Load(weights);
        var i = 0;
        for (; i + 4 <= length; i += 4, entry += 4 * count)
        {
            Sse.Prefetch0(entry + Ahead);
            Sse.Prefetch0(entry + Ahead + 2 * count);
            var first = Avx.HorizontalAdd(factors * Vector256.Load(entry), factors * Vector256.Load(entry + count));
            var second = Avx.HorizontalAdd(
                factors * Vector256.Load(entry + 2 * count),
                factors * Vector256.Load(entry + 3 * count)
            );
            var sums = Avx.Permute2x128(first, second, LowerHalves) + Avx.Permute2x128(first, second, UpperHalves);
            (Vector256.Load(result + i) + sums).Store(result + i);
        }
        return i;
    }

    /// <summary>result[a] += Σ_i (vector a)[i]·values[indices[i]].</summary>
    [MethodImpl(Jit.Hot)]
    public static void Project(int count, ReadOnlySpan<int> indices, double* vectors, double* values, double* result)
    {
        var a = 0;
        for (; Avx.IsSupported && a + 4 <= count; a += 4)
        {
            var sums = Vector256<double>.Zero;
            var entry = vectors + a;
            foreach (var index in indices)
            {
                Sse.Prefetch0(entry + Ahead);
                sums += values[index] * Vector256.Load(entry);
                entry += count;
            }
            (Vector256.Load(result + a) + sums).Store(result + a);
        }
        for (; a < count; a += 4)
        {
            nint o1 = count - a > 1 ? 1 : 0,
                o2 = count - a > 2 ? 2 : 0,
                o3 = count - a > 3 ? 3 : 0;
            double s0 = 0,
                s1 = 0,
                s2 = 0,
                s3 = 0;
            var entry = vectors + a;
            foreach (var index in indices)
            {
                var value = values[index];
                (s0, s1, s2, s3) = (
                    s0 + value * entry[0],
                    s1 + value * entry[o1],
                    s2 + value * entry[o2],
                    s3 + value * entry[o3]
                );
                entry += count;
            }
            ReadOnlySpan<double> sums = [s0, s1, s2, s3];
            for (var b = a; b < Math.Min(count, a + 4); b++)
                result[b] += sums[b - a];
        }
    }
}
