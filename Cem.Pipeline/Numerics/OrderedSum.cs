using System.Runtime.CompilerServices;

namespace Cem.Pipeline.Numerics;

/// <summary>Where a local vector goes: its entries from <paramref name="From"/> up to <paramref name="To"/>, at the origin plus their offsets.</summary>
internal readonly record struct Stamp(int Origin, int[] Offsets, int From, int To);

/// <summary>Writes the local vector of a cell or a patch, or returns false if it is zero.</summary>
internal unsafe delegate bool LocalVector(int index, double* values);

/// <summary>Sums overlapping local vectors. They are computed in parallel and added in order, so the bits never vary.</summary>
internal static unsafe class OrderedSum
{
    private const int BatchLength = 1 << 17;
    private const int LeastPerThread = 16;

    /// <summary>Adds to <paramref name="target"/> every vector for which <paramref name="compute"/> returns true.</summary>
    [MethodImpl(Jit.Hot)]
    public static void Add(double* target, int count, Func<int, Stamp> stampOf, LocalVector compute, Executor executor)
    {
        using var scratch = Scratch.Open();
        var starts = new long[count + 1];
        var present = new bool[count];
        var ends = new List<int>();
        var longest = 0L;
        for (int next = 1, first = 0; next <= count; next++)
        {
            starts[next] = starts[next - 1] + ((stampOf(next - 1).To + 7) & -8);
            var length = starts[next] - starts[first];
            if (next < count && (length < BatchLength || next - first < LeastPerThread * executor.Concurrency))
                continue;
            ends.Add(first = next);
            longest = Math.Max(longest, length);
        }

        // One thread adds the last batch while the others compute the next, so there are two buffers.
        var buffers = scratch.Take(Math.Min(2, ends.Count) * longest);
        var computed = new Batch(0, 0, null);
        for (var index = 0; index < ends.Count; index++)
        {
            var batch = new Batch(computed.To, ends[index], buffers + index % 2 * longest - starts[computed.To]);
            executor.For(batch.To - batch.From, [MethodImpl(Jit.Hot)] (piece) =>
            {
                if (piece == 0)
                    AddUp(computed);
                var i = batch.From + piece;
                present[i] = compute(i, batch.Values + starts[i]);
            });
            computed = batch;
        }
        AddUp(computed);

        [MethodImpl(Jit.Hot)]
        void AddUp(Batch batch)
        {
            for (var i = batch.From; i < batch.To; i++)
                if (present[i] && stampOf(i) is var (origin, offsets, from, to))
                    Vectors.ScatterAdd(
                        1,
                        offsets.AsSpan(from, to - from),
                        batch.Values + starts[i] + from,
                        target + origin
                    );
        }
    }

    /// <summary>Some consecutive local vectors. Each lies at <paramref name="values"/> plus its start.</summary>
    private readonly struct Batch(int from, int to, double* values)
    {
        public int From => from;
        public int To => to;
        public double* Values => values;
    }
}
