using System.Runtime.CompilerServices;

namespace Cem.Pipeline.Numerics;

/// <summary>The dense Schur complement on the kept unknowns, solved with any of them held at given values.</summary>
internal static unsafe class KeptSystem
{
    /// <summary>
    /// Solves for the unknowns that are not held. On entry <paramref name="x"/> has the loads of the free unknowns
    /// and the values of the held ones. Returns the number of pivots that were not positive.
    /// </summary>
    [MethodImpl(Jit.Hot)]
    public static int Solve(double* schur, ReadOnlySpan<bool> held, int count, double* x, Executor? executor = null)
    {
        using var scratch = Scratch.Open();
        var size = held.Length;
        var free = 0;
        var unknowns = scratch.Integers(size);
        for (var i = 0; i < size; i++)
            if (!held[i])
                unknowns[free++] = i;
        if (free == 0)
            return 0;
        var loads = scratch.Take((long)free * count);
        Vectors.Gather(count, new ReadOnlySpan<int>(unknowns, free), x, loads);
        for (var j = 0; j < size; j++)
        for (var column = 0; held[j] && column < count; column++)
            if (x[j * count + column] is not 0 and var value)
                for (var i = 0; i < free; i++)
                    loads[i * count + column] -=
                        value * schur[(long)Math.Min(j, unknowns[i]) * size + Math.Max(j, unknowns[i])];
        var factor = new Columns(scratch.Take((long)Front.Aligned(free) * free), Front.Aligned(free));
        Kernels.Widest.ClearLower(free, free, factor);
        for (var j = 0; j < free; j++)
            Vectors.Gather(
                1,
                new ReadOnlySpan<int>(unknowns + j, free - j),
                schur + (long)unknowns[j] * size,
                factor.From(j, j).Start
            );
        var skipped = Cholesky.Factor(free, free, factor, null, executor);
        Cholesky.Solve(free, factor, count, loads);
        for (var i = 0; i < free; i++)
        for (var column = 0; column < count; column++)
            x[unknowns[i] * count + column] = loads[i * count + column];
        return skipped;
    }

    /// <summary>load −= S·x, from the lower triangle of S.</summary>
    [MethodImpl(Jit.Hot)]
    public static void SubtractProduct(int size, double* schur, double* x, double* load)
    {
        for (var j = 0; j < size; j++)
        {
            var column = new ReadOnlySpan<double>(schur + (long)j * size + j, size - j);
            load[j] -= Vectors.Dot(column, new ReadOnlySpan<double>(x + j, size - j));
            Vectors.Add(new Span<double>(load + j + 1, size - j - 1), -x[j], column[1..]);
        }
    }
}
