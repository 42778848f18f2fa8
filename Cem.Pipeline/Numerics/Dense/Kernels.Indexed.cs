using System.Runtime.CompilerServices;

namespace Cem.Pipeline.Numerics;

/// <summary>Kernels whose operands are picked by lists of indices.</summary>
internal sealed unsafe partial class Kernels<TLanes, TVector>
{
    [MethodImpl(Jit.Hot)]
    public override void ExtendAdd(ReadOnlySpan<Run> runs, Columns child, int pivots, Columns panel, Columns update)
    {
        for (var r = 0; r < runs.Length; r++)
        {
            var own = runs[r];
            var below = runs[(r + 1)..];
            for (var j = 0; j < own.Length; j++)
            {
                var column = own.To + j;
                var source = child.From(0, own.From + j).Start;
                var target =
                    column < pivots ? panel.From(0, column).Start : update.From(-pivots, column - pivots).Start;
                Add(source + own.From + j, target + column, own.Length - j);
                foreach (ref readonly var run in below)
                    Add(source + run.From, target + run.To, run.Length);
            }
        }
    }

    [MethodImpl(Jit.Inline)]
    private static void Add(double* source, double* target, int length)
    {
        for (; length > TLanes.Width; length -= TLanes.Width, source += TLanes.Width, target += TLanes.Width)
            *(TVector*)target = TLanes.Add(*(TVector*)target, *(TVector*)source);
        var mask = TLanes.Mask(length);
        TLanes.Store(target, mask, TLanes.Add(TLanes.Load(target, mask), TLanes.Load(source, mask)));
    }

    [MethodImpl(Jit.Hot)]
    public override void PairedProduct(
        int m,
        int n,
        double scale,
        double* x,
        double* y,
        ReadOnlySpan<Run> runs,
        Columns c
    )
    {
        var factor = TLanes.Broadcast(scale);
        if (TLanes.Width == 4 && m == 4 && n == 4)
        {
            PairedSquare(factor, x, y, runs, c);
            return;
        }
        for (var i = 0; i < m; i += TLanes.Width)
        for (var j = 0; j < n; j += 4)
        {
            var mask = TLanes.Mask(m - i);
            nint o1 = n - j > 1 ? 1 : 0,
                o2 = n - j > 2 ? 2 : 0,
                o3 = n - j > 3 ? 3 : 0;
            Strip<One> s0 = default,
                s1 = default,
                s2 = default,
                s3 = default;
            foreach (ref readonly var run in runs)
            {
                double* left = x + (nint)run.From * m + i,
                    right = y + (nint)run.To * n + j;
                for (var count = run.Length; count > 0; count--, left += m, right += n)
                {
                    var column = TLanes.Load(left, mask);
                    s0.Add(default, default, column, right[0]);
                    s1.Add(default, default, column, right[o1]);
                    s2.Add(default, default, column, right[o2]);
                    s3.Add(default, default, column, right[o3]);
                }
            }
            s0.AddTo(c.From(i, j).Start, mask, factor);
            if (o1 > 0)
                s1.AddTo(c.From(i, j + 1).Start, mask, factor);
            if (o2 > 0)
                s2.AddTo(c.From(i, j + 2).Start, mask, factor);
            if (o3 > 0)
                s3.AddTo(c.From(i, j + 3).Start, mask, factor);
        }
    }

    // Four functions a cell is the usual case, and most of its runs are so short that addressing them is the cost.
    [MethodImpl(Jit.Inline)]
    private static void PairedSquare(TVector factor, double* x, double* y, ReadOnlySpan<Run> runs, Columns c)
    {
        TVector s0 = default,
            s1 = default,
            s2 = default,
            s3 = default;
        foreach (ref readonly var run in runs)
        {
            double* left = x + 4 * (nint)run.From,
                right = y + 4 * (nint)run.To;
            for (var end = right + 4 * (nint)run.Length; right < end; left += 4, right += 4)
            {
                var column = *(TVector*)left;
                s0 = TLanes.MultiplyAdd(column, TLanes.Broadcast(right[0]), s0);
                s1 = TLanes.MultiplyAdd(column, TLanes.Broadcast(right[1]), s1);
                s2 = TLanes.MultiplyAdd(column, TLanes.Broadcast(right[2]), s2);
                s3 = TLanes.MultiplyAdd(column, TLanes.Broadcast(right[3]), s3);
            }
        }
        var target = c.Start;
        *(TVector*)target = TLanes.MultiplyAdd(s0, factor, *(TVector*)target);
        target += c.Stride;
        *(TVector*)target = TLanes.MultiplyAdd(s1, factor, *(TVector*)target);
        target += c.Stride;
        *(TVector*)target = TLanes.MultiplyAdd(s2, factor, *(TVector*)target);
        target += c.Stride;
        *(TVector*)target = TLanes.MultiplyAdd(s3, factor, *(TVector*)target);
    }

    [MethodImpl(Jit.Hot)]
    public override void SymmetricProduct(ReadOnlySpan<Run> runs, int n, Columns a, int first, double* x, double* y)
    {
        if (TLanes.Width == 4 && n == 4 && AreWholeVectors(runs))
        {
            SymmetricSquares(runs, a, first, x, y);
            return;
        }
        using var scratch = Scratch.Open();
        var (length, ahead) = (a.Stride, Ahead(a));
        double* values = scratch.Take(2 * length + TLanes.Width),
            sums = values + length;

        for (nint i = 0; i < length; i += TLanes.Width)
            *(TVector*)(values + i) = default;
        foreach (ref readonly var run in runs)
            CopyShort(x + run.From, values + run.To, run.Length);
        for (nint i = 0; i < length; i += TLanes.Width)
            *(TVector*)(sums + i) = default;
        for (var j = 0; j < n; j += 4)
        {
            var left = n - j;
            double* c0 = a.Start + j * a.Stride,
                c1 = left > 1 ? c0 + a.Stride : c0,
                c2 = left > 2 ? c1 + a.Stride : c0,
                c3 = left > 3 ? c2 + a.Stride : c0,
                own = x + first + j;
            TVector x0 = TLanes.Broadcast(own[0]),
                x1 = TLanes.Broadcast(left > 1 ? own[1] : 0),
                x2 = TLanes.Broadcast(left > 2 ? own[2] : 0),
                x3 = TLanes.Broadcast(left > 3 ? own[3] : 0);
            TVector s0 = default,
                s1 = default,
                s2 = default,
                s3 = default;
            for (nint i = 0; i < length; i += TLanes.Width)
            {
                Prefetch(c0 + i + ahead, a.Stride);
                TVector value = *(TVector*)(values + i),
                    a0 = *(TVector*)(c0 + i),
                    a1 = *(TVector*)(c1 + i),
                    a2 = *(TVector*)(c2 + i),
                    a3 = *(TVector*)(c3 + i);
                s0 = TLanes.MultiplyAdd(a0, value, s0);
                s1 = TLanes.MultiplyAdd(a1, value, s1);
                s2 = TLanes.MultiplyAdd(a2, value, s2);
                s3 = TLanes.MultiplyAdd(a3, value, s3);
                var sum = TLanes.MultiplyAdd(a1, x1, TLanes.MultiplyAdd(a0, x0, *(TVector*)(sums + i)));
                *(TVector*)(sums + i) = TLanes.MultiplyAdd(a3, x3, TLanes.MultiplyAdd(a2, x2, sum));
            }
            y[first + j] += TLanes.Sum(s0);
            if (left > 1)
                y[first + j + 1] += TLanes.Sum(s1);
            if (left > 2)
                y[first + j + 2] += TLanes.Sum(s2);
            if (left > 3)
                y[first + j + 3] += TLanes.Sum(s3);
        }

        // The diagonal block has no mirror image.
        foreach (ref readonly var run in runs)
            if (Math.Min(run.Length, first - run.From) is > 0 and var count)
                Add(sums + run.To, y + run.From, count);
    }

    [MethodImpl(Jit.Inline)]
    private static bool AreWholeVectors(ReadOnlySpan<Run> runs)
    {
        var lengths = 0;
        foreach (ref readonly var run in runs)
            lengths |= run.Length;
        return lengths % TLanes.Width == 0;
    }

    // The same sums for four functions a cell, on x and y where they lie: while those are copied, memory stands idle.
    [MethodImpl(Jit.Hot)]
    private static void SymmetricSquares(ReadOnlySpan<Run> runs, Columns a, int first, double* x, double* y)
    {
        TVector x0 = TLanes.Broadcast(x[first]),
            x1 = TLanes.Broadcast(x[first + 1]),
            x2 = TLanes.Broadcast(x[first + 2]),
            x3 = TLanes.Broadcast(x[first + 3]);
        TVector s0 = default,
            s1 = default,
            s2 = default,
            s3 = default;
        var stride = a.Stride;
        var ahead = Ahead(a);
        var entry = a.Start;
        var own = *(TVector*)(y + first);
        foreach (ref readonly var run in runs)
            for (nint i = run.From, end = i + run.Length; i < end; i += 4, entry += 4)
            {
                Prefetch(entry + ahead, stride);
                TVector value = *(TVector*)(x + i),
                    a0 = *(TVector*)entry,
                    a1 = *(TVector*)(entry + stride),
                    a2 = *(TVector*)(entry + 2 * stride),
                    a3 = *(TVector*)(entry + 3 * stride);
                s0 = TLanes.MultiplyAdd(a0, value, s0);
                s1 = TLanes.MultiplyAdd(a1, value, s1);
                s2 = TLanes.MultiplyAdd(a2, value, s2);
                s3 = TLanes.MultiplyAdd(a3, value, s3);
                var sum = TLanes.MultiplyAdd(a1, x1, TLanes.Multiply(a0, x0));
                sum = TLanes.MultiplyAdd(a3, x3, TLanes.MultiplyAdd(a2, x2, sum));
                *(TVector*)(y + i) = TLanes.Add(*(TVector*)(y + i), sum);
            }

        // The diagonal block has no mirror image.
        *(TVector*)(y + first) = own;
        y[first] += TLanes.Sum(s0);
        y[first + 1] += TLanes.Sum(s1);
        y[first + 2] += TLanes.Sum(s2);
        y[first + 3] += TLanes.Sum(s3);
    }

    [MethodImpl(Jit.Hot)]
    public override void ClearLower(int m, int n, Columns a)
    {
        for (var j = 0; j < n; j++)
        {
            double* entry = a.From(j & -8, j).Start,
                end = a.From(m, j).Start;
            for (; entry + TLanes.Width < end; entry += TLanes.Width)
                *(TVector*)entry = default;
            TLanes.Store(entry, TLanes.Mask((int)(end - entry)), default);
        }
    }

    [MethodImpl(Jit.Hot)]
    public override void ApplyElements(
        int rows,
        int size,
        ReadOnlySpan<int> nodes,
        double* elements,
        double* x,
        double* y
    )
    {
        fixed (int* all = nodes)
            for (var i = 0; i < rows; i += TLanes.Width)
            {
                var matrix = elements;
                for (var element = all; element < all + nodes.Length; element += size, matrix += size * size)
                for (var j = 0; j < size; j += 4)
                {
                    TVector x0 = *(TVector*)(x + i + (nint)element[j] * rows),
                        x1 = *(TVector*)(x + i + (nint)element[j + 1] * rows),
                        x2 = *(TVector*)(x + i + (nint)element[j + 2] * rows),
                        x3 = *(TVector*)(x + i + (nint)element[j + 3] * rows);
                    var entries = matrix + j;
                    for (var p = 0; p < size; p++, entries += size)
                    {
                        var sum = TLanes.MultiplyAdd(
                            x1,
                            TLanes.Broadcast(entries[1]),
                            TLanes.Multiply(x0, TLanes.Broadcast(entries[0]))
                        );
                        sum = TLanes.MultiplyAdd(
                            x3,
                            TLanes.Broadcast(entries[3]),
                            TLanes.MultiplyAdd(x2, TLanes.Broadcast(entries[2]), sum)
                        );
                        var target = (TVector*)(y + i + (nint)element[p] * rows);
                        *target = TLanes.Add(*target, sum);
                    }
                }
            }
    }
}
