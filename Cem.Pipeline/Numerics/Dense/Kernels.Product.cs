using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics.X86;

namespace Cem.Pipeline.Numerics;

/// <summary>The register-blocked matrix product: tiles of up to three vectors by eight columns.</summary>
internal sealed unsafe partial class Kernels<TLanes, TVector> : Kernels
    where TLanes : struct, ILanes<TVector>
    where TVector : unmanaged
{
    private const int PackedDepth = 192;

    public override int Width => TLanes.Width;

    // Only AVX-512 is sure to have the 32 registers that eight columns of several vectors need.
    private static int TileColumns
    {
        [MethodImpl(Jit.Inline)]
        get => TLanes.Width == 8 ? 8 : 4;
    }

    private static int TileRows
    {
        [MethodImpl(Jit.Inline)]
        get => 3 * TLanes.Width;
    }

    [MethodImpl(Jit.Hot)]
    public override void Product(
        int m,
        int n,
        int k,
        double scale,
        Columns a,
        Strided b,
        Columns c,
        int diagonal = Full
    )
    {
        var columns = m <= TLanes.Width ? 8 : TileColumns;
        for (var j = 0; j < n; j += columns)
        for (var i = Math.Max(0, j - diagonal); i < m; )
        {
            // Four vectors run faster as two and two than as three and one.
            var rows = m - i > TileRows && m - i <= 4 * TLanes.Width ? 2 * TLanes.Width : Math.Min(TileRows, m - i);
            AnyTile(rows, Math.Min(columns, n - j), k, scale, a.From(i, 0), b.From(0, j), c.From(i, j));
            i += rows;
        }
    }

    [MethodImpl(Jit.Hot)]
    public override void PackedProduct(int m, int n, int k, double scale, Columns a, Strided b, Columns c, int diagonal)
    {
        using var scratch = Scratch.Open();
        var left = scratch.Take((long)(m + TileRows) * PackedDepth);
        var right = scratch.Take(TileColumns * PackedDepth);
        for (var p = 0; p < k; p += PackedDepth)
        {
            var depth = Math.Min(PackedDepth, k - p);
            for (var q = 0; q < depth; q++)
            for (var i = 0; i < m; i += TileRows)
                CopyShort(a.From(i, p + q).Start, left + i * depth + q * TileRows, Math.Min(TileRows, m - i));
            for (var j = 0; j < n && j - diagonal < m; j += TileColumns)
            {
                var (columns, source) = (Math.Min(TileColumns, n - j), b.From(p, j));
                if (source.ColumnStride == 1)
                {
                    for (var q = 0; q < depth; q++)
                        CopyShort(source.From(q, 0).Start, right + q * TileColumns, columns);
                    source = new Strided(right, TileColumns, 1);
                }
                for (var i = Math.Max(0, j - diagonal) / TileRows * TileRows; i < m; i += TileRows)
                    AnyTile(
                        Math.Min(TileRows, m - i),
                        columns,
                        depth,
                        scale,
                        new(left + i * depth, TileRows),
                        source,
                        c.From(i, j)
                    );
            }
        }
    }

    [MethodImpl(Jit.Inline)]
    private static void CopyShort(double* source, double* destination, int length)
    {
        for (var i = 0; i < length; i += TLanes.Width)
            *(TVector*)(destination + i) = TLanes.Load(source + i, TLanes.Mask(length - i));
    }

    [MethodImpl(Jit.Inline)]
    private static void AnyTile(int m, int n, int k, in double scale, in Columns a, in Strided b, in Columns c)
    {
        if (m > 2 * TLanes.Width && (TLanes.Width == 8 || m == TileRows))
            Tile<Three>(m, n, k, scale, a, b, c);
        else if (m > 2 * TLanes.Width)
        {
            Tile<Two>(2 * TLanes.Width, n, k, scale, a, b, c);
            Tile<One>(m - 2 * TLanes.Width, n, k, scale, a.From(2 * TLanes.Width, 0), b, c.From(2 * TLanes.Width, 0));
        }
        else if (m > TLanes.Width)
            Tile<Two>(m, n, k, scale, a, b, c);
        else
            Tile<One>(m, n, k, scale, a, b, c);
    }

    [MethodImpl(Jit.Hot | MethodImplOptions.NoInlining)]
    private static void Tile<THeight>(int m, int n, int k, in double scale, in Columns a, in Strided b, in Columns c)
        where THeight : struct
    {
        var vectors = typeof(THeight) == typeof(One) ? 1 : (typeof(THeight) == typeof(Two) ? 2 : 3);
        var mask = TLanes.Mask(m - (vectors - 1) * TLanes.Width);
        Strip<THeight> s0 = default,
            s1 = default,
            s2 = default,
            s3 = default,
            s4 = default,
            s5 = default,
            s6 = default,
            s7 = default;
        double* left = a.Start,
            right = b.Start;
        nint leftStride = a.Stride,
            rightStride = b.RowStride,
            step = b.ColumnStride;

        // Missing columns repeat the first, and are not stored.
        nint o1 = n > 1 ? step : 0,
            o2 = n > 2 ? 2 * step : 0,
            o3 = n > 3 ? 3 * step : 0;
        if ((TLanes.Width == 8 || vectors == 1) && n > 4)
        {
            nint o4 = 4 * step,
                o5 = n > 5 ? 5 * step : 0,
                o6 = n > 6 ? 6 * step : 0,
                o7 = n > 7 ? 7 * step : 0;

            // A product with few rows is a sweep, which waits for its factor: fetch the next eight columns meanwhile.
            var next = right + 8 * step;
            nint pace = rightStride == 1 ? 8 : 0;
            for (; k > 0; k--, left += leftStride, right += rightStride)
            {
                if (vectors == 1 && Sse.IsSupported)
                    Sse.Prefetch0(next += pace);
                Strip<THeight>.Load(left, mask, out var a0, out var a1, out var a2);
                s0.Add(a0, a1, a2, right[0]);
                s1.Add(a0, a1, a2, right[o1]);
                s2.Add(a0, a1, a2, right[o2]);
                s3.Add(a0, a1, a2, right[o3]);
                s4.Add(a0, a1, a2, right[o4]);
                s5.Add(a0, a1, a2, right[o5]);
                s6.Add(a0, a1, a2, right[o6]);
                s7.Add(a0, a1, a2, right[o7]);
            }
        }
        else
        {
            for (; k > 0; k--, left += leftStride, right += rightStride)
            {
                Strip<THeight>.Load(left, mask, out var a0, out var a1, out var a2);
                s0.Add(a0, a1, a2, right[0]);
                s1.Add(a0, a1, a2, right[o1]);
                s2.Add(a0, a1, a2, right[o2]);
                s3.Add(a0, a1, a2, right[o3]);
            }
        }
        var factor = TLanes.Broadcast(scale);
        var target = c.Start;
        var stride = c.Stride;
        s0.AddTo(target, mask, factor);
        if (n > 1)
            s1.AddTo(target += stride, mask, factor);
        if (n > 2)
            s2.AddTo(target += stride, mask, factor);
        if (n > 3)
            s3.AddTo(target += stride, mask, factor);
        if (TLanes.Width < 8 && vectors > 1)
            return;
        if (n > 4)
            s4.AddTo(target += stride, mask, factor);
        if (n > 5)
            s5.AddTo(target += stride, mask, factor);
        if (n > 6)
            s6.AddTo(target += stride, mask, factor);
        if (n > 7)
            s7.AddTo(target + stride, mask, factor);
    }

    private struct One;

    private struct Two;

    private struct Three;

    /// <summary>One column of a tile, in registers. Its last vector may be masked.</summary>
    private struct Strip<THeight>
        where THeight : struct
    {
        private TVector first,
            second,
            last;

        // Sixteen registers leave none for a mask beside three vectors by four columns.
        private static bool IsMasked
        {
            [MethodImpl(Jit.Inline)]
            get => TLanes.Width == 8 || typeof(THeight) != typeof(Three);
        }

        [MethodImpl(Jit.Inline)]
        public static void Load(double* source, TVector mask, out TVector a0, out TVector a1, out TVector a2)
        {
            a0 = typeof(THeight) != typeof(One) ? *(TVector*)source : default;
            a1 = typeof(THeight) == typeof(Three) ? ((TVector*)source)[1] : default;
            var end =
                source + (typeof(THeight) == typeof(One) ? 0 : (typeof(THeight) == typeof(Two) ? 1 : 2)) * TLanes.Width;
            a2 = IsMasked ? TLanes.Load(end, mask) : *(TVector*)end;
        }

        [MethodImpl(Jit.Inline)]
        public void Add(TVector a0, TVector a1, TVector a2, double weight)
        {
            var factor = TLanes.Broadcast(weight);
            if (typeof(THeight) != typeof(One))
                first = TLanes.MultiplyAdd(a0, factor, first);
            if (typeof(THeight) == typeof(Three))
                second = TLanes.MultiplyAdd(a1, factor, second);
            last = TLanes.MultiplyAdd(a2, factor, last);
        }

        [MethodImpl(Jit.Inline)]
        public readonly void AddTo(double* destination, TVector mask, TVector factor)
        {
            var vectors = (TVector*)destination;
            if (typeof(THeight) != typeof(One))
            {
                *vectors = TLanes.MultiplyAdd(first, factor, *vectors);
                vectors++;
            }
            if (typeof(THeight) == typeof(Three))
            {
                *vectors = TLanes.MultiplyAdd(second, factor, *vectors);
                vectors++;
            }
            if (IsMasked)
                TLanes.Store(
                    (double*)vectors,
                    mask,
                    TLanes.MultiplyAdd(last, factor, TLanes.Load((double*)vectors, mask))
                );
            else
                *vectors = TLanes.MultiplyAdd(last, factor, *vectors);
        }
    }
}
