using System.Runtime.CompilerServices;

namespace Cem.Pipeline.Numerics;

/// <summary>Where a local vector goes: its entries from <paramref name="From"/> up to <paramref name="To"/>, at the origin plus their offsets.</summary>
internal readonly record struct Stamp(int Origin, int[] Offsets, int From, int To);

/// <summary>Writes the local vector of a cell or a patch, or returns false if it is zero.</summary>
internal unsafe delegate bool LocalVector(int index, double* values);

/// <summary>Sums overlapping local vectors. They are computed in parallel and added in order, so the bits never vary.</summary>
internal static unsafe class OrderedSum
{
    private const int BatchLength = 1 << 18;

    /// <summary>Adds to <paramref name="target"/> every vector for which <paramref name="compute"/> returns true.</summary>
    [MethodImpl(Jit.Hot)]
    public static void Add(double* target, int count, Func<int, Stamp> stampOf, LocalVector compute, Executor executor)
    {
        var (starts, present) = (new long[count + 1], new bool[count]);
        for (var i = 0; i < count; i++)
            starts[i + 1] = starts[i] + ((stampOf(i).To + 7) & -8);
        for (var next = 0; next < count; )
        {
            using var scratch = Scratch.Open();
            var first = next;
            while (
                next < count && (starts[next] - starts[first] < BatchLength || next - first < 16 * executor.Concurrency)
            )
                next++;
            var batch = scratch.Take(starts[next] - starts[first]) - starts[first];
            executor.For(next - first, [MethodImpl(Jit.Hot)] (i) =>
                present[first + i] = compute(first + i, batch + starts[first + i])
            );
            for (var i = first; i < next; i++)
                if (present[i] && stampOf(i) is var (origin, offsets, from, to))
                    Vectors.ScatterAdd(1, offsets.AsSpan(from, to - from), batch + starts[i] + from, target + origin);
        }
    }
}
