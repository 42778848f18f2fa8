using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics.X86;

namespace Cem.Pipeline.Numerics;

/// <summary>Triangular substitution and matrix-vector products.</summary>
internal sealed unsafe partial class Kernels<TLanes, TVector>
{
    [MethodImpl(Jit.Hot)]
    public override void Substitute(int m, int n, Columns x, Strided triangle) => SubstituteRows(m, n, x, triangle);

    [MethodImpl(Jit.Inline)]
    public static void SubstituteRows(int m, int n, in Columns x, in Strided triangle)
    {
        var (down, across, stride) = (triangle.RowStride, triangle.ColumnStride, x.Stride);
        for (var i = 0; i < m && n > 0; i += TLanes.Width)
        {
            // Unrolled, so that the solved columns stay in registers.
            var mask = TLanes.Mask(m - i);
            double* column = x.Start + i,
                row = triangle.Start;
            var x0 = Finish(TLanes.Load(column, mask), row, column, mask);
            if (n == 1)
                continue;
            var entry = row += down;
            var sum = Less(TLanes.Load(column += stride, mask), x0, ref entry, across);
            var x1 = Finish(sum, entry, column, mask);
            if (n == 2)
                continue;
            entry = row += down;
            sum = Less(TLanes.Load(column += stride, mask), x0, ref entry, across);
            sum = Less(sum, x1, ref entry, across);
            var x2 = Finish(sum, entry, column, mask);
            if (n == 3)
                continue;
            entry = row += down;
            sum = Less(TLanes.Load(column += stride, mask), x0, ref entry, across);
            sum = Less(Less(sum, x1, ref entry, across), x2, ref entry, across);
            var x3 = Finish(sum, entry, column, mask);
            if (n == 4)
                continue;
            entry = row += down;
            sum = Less(TLanes.Load(column += stride, mask), x0, ref entry, across);
            sum = Less(Less(Less(sum, x1, ref entry, across), x2, ref entry, across), x3, ref entry, across);
            var x4 = Finish(sum, entry, column, mask);
            if (n == 5)
                continue;
            entry = row += down;
            sum = Less(TLanes.Load(column += stride, mask), x0, ref entry, across);
            sum = Less(Less(Less(sum, x1, ref entry, across), x2, ref entry, across), x3, ref entry, across);
            sum = Less(sum, x4, ref entry, across);
            var x5 = Finish(sum, entry, column, mask);
            if (n == 6)
                continue;
            entry = row += down;
            sum = Less(TLanes.Load(column += stride, mask), x0, ref entry, across);
            sum = Less(Less(Less(sum, x1, ref entry, across), x2, ref entry, across), x3, ref entry, across);
            sum = Less(Less(sum, x4, ref entry, across), x5, ref entry, across);
            var x6 = Finish(sum, entry, column, mask);
            if (n == 7)
                continue;
            entry = row += down;
            sum = Less(TLanes.Load(column += stride, mask), x0, ref entry, across);
            sum = Less(Less(Less(sum, x1, ref entry, across), x2, ref entry, across), x3, ref entry, across);
            sum = Less(Less(Less(sum, x4, ref entry, across), x5, ref entry, across), x6, ref entry, across);
            Finish(sum, entry, column, mask);
        }
    }

    [MethodImpl(Jit.Inline)]
    private static TVector Less(TVector sum, TVector solved, ref double* entry, nint step)
    {
        sum = TLanes.MultiplySubtract(solved, TLanes.Broadcast(*entry), sum);
        entry += step;
        return sum;
    }

    [MethodImpl(Jit.Inline)]
    private static TVector Finish(TVector sum, double* reciprocal, double* column, TVector mask)
    {
        sum = TLanes.Multiply(sum, TLanes.Broadcast(*reciprocal));
        TLanes.Store(column, mask, sum);
        return sum;
    }

    [MethodImpl(Jit.Hot)]
    public override void Multiply(int m, int n, double scale, Columns a, double* x, double* y)
    {
        var ahead = Ahead(a);
        for (var j = 0; j < n; j += 4)
        {
            // Missing columns repeat the first, with weight zero.
            var left = n - j;
            double* c0 = a.Start + j * a.Stride,
                c1 = left > 1 ? c0 + a.Stride : c0,
                c2 = left > 2 ? c1 + a.Stride : c0,
                c3 = left > 3 ? c2 + a.Stride : c0;
            TVector x0 = TLanes.Broadcast(scale * x[j]),
                x1 = TLanes.Broadcast(left > 1 ? scale * x[j + 1] : 0),
                x2 = TLanes.Broadcast(left > 2 ? scale * x[j + 2] : 0),
                x3 = TLanes.Broadcast(left > 3 ? scale * x[j + 3] : 0);
            nint i = 0;
            for (; i + TLanes.Width <= m; i += TLanes.Width)
            {
                Prefetch(c0 + i + ahead, a.Stride);
                var sum = TLanes.MultiplyAdd(*(TVector*)(c0 + i), x0, *(TVector*)(y + i));
                sum = TLanes.MultiplyAdd(*(TVector*)(c1 + i), x1, sum);
                sum = TLanes.MultiplyAdd(*(TVector*)(c2 + i), x2, sum);
                *(TVector*)(y + i) = TLanes.MultiplyAdd(*(TVector*)(c3 + i), x3, sum);
            }
            if (i < m)
            {
                var mask = TLanes.Mask(m - (int)i);
                var sum = TLanes.MultiplyAdd(TLanes.Load(c0 + i, mask), x0, TLanes.Load(y + i, mask));
                sum = TLanes.MultiplyAdd(TLanes.Load(c1 + i, mask), x1, sum);
                sum = TLanes.MultiplyAdd(TLanes.Load(c2 + i, mask), x2, sum);
                TLanes.Store(y + i, mask, TLanes.MultiplyAdd(TLanes.Load(c3 + i, mask), x3, sum));
            }
        }
    }

    [MethodImpl(Jit.Hot)]
    public override void MultiplyTransposed(int m, int n, double scale, Columns a, double* x, double* y)
    {
        var ahead = Ahead(a);
        for (var j = 0; j < n; j += 4)
        {
            var left = n - j;
            double* c0 = a.Start + j * a.Stride,
                c1 = left > 1 ? c0 + a.Stride : c0,
                c2 = left > 2 ? c1 + a.Stride : c0,
                c3 = left > 3 ? c2 + a.Stride : c0;
            TVector s0 = default,
                s1 = default,
                s2 = default,
                s3 = default;
            for (nint i = 0; i < m; i += TLanes.Width)
            {
                var mask = TLanes.Mask(m - (int)i);
                var values = TLanes.Load(x + i, mask);
                Prefetch(c0 + i + ahead, a.Stride);
                s0 = TLanes.MultiplyAdd(TLanes.Load(c0 + i, mask), values, s0);
                s1 = TLanes.MultiplyAdd(TLanes.Load(c1 + i, mask), values, s1);
                s2 = TLanes.MultiplyAdd(TLanes.Load(c2 + i, mask), values, s2);
                s3 = TLanes.MultiplyAdd(TLanes.Load(c3 + i, mask), values, s3);
            }
            y[j] += scale * TLanes.Sum(s0);
            if (left > 1)
                y[j + 1] += scale * TLanes.Sum(s1);
            if (left > 2)
                y[j + 2] += scale * TLanes.Sum(s2);
            if (left > 3)
                y[j + 3] += scale * TLanes.Sum(s3);
        }
    }

    /// <summary>How far ahead to fetch: whole groups of four columns, and at least 4 kB.</summary>
    [MethodImpl(Jit.Inline)]
    private static nint Ahead(Columns a) => a.Stride * (a.Stride >= 128 ? 4 : (a.Stride >= 48 ? 12 : 24));

    // The processor does not see a stream in four short columns side by side. A prefetch of any address is harmless.
    [MethodImpl(Jit.Inline)]
    private static void Prefetch(double* column, nint stride)
    {
        if (!Sse.IsSupported)
            return;
        Sse.Prefetch0(column);
        Sse.Prefetch0(column + stride);
        Sse.Prefetch0(column + 2 * stride);
        Sse.Prefetch0(column + 3 * stride);
    }
}
