using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Runtime.Intrinsics.X86;

namespace Cem.Pipeline.Numerics;

/// <summary>Arithmetic on long vectors.</summary>
internal static unsafe class Vectors
{
    [MethodImpl(Jit.Hot)]
    public static double Dot(ReadOnlySpan<double> x, ReadOnlySpan<double> y)
    {
        var left = MemoryMarshal.Cast<double, Vector<double>>(x);
        var right = MemoryMarshal.Cast<double, Vector<double>>(y);
        var sums = Vector<double>.Zero;
        for (var i = 0; i < left.Length; i++)
            sums += left[i] * right[i];
        var sum = Vector.Sum(sums);
        for (var i = left.Length * Vector<double>.Count; i < x.Length; i++)
            sum += x[i] * y[i];
        return sum;
    }

    /// <summary>y := keep·y + scale·x.</summary>
    [MethodImpl(Jit.Hot)]
    public static void Add(Span<double> y, double scale, ReadOnlySpan<double> x, double keep = 1)
    {
        var target = MemoryMarshal.Cast<double, Vector<double>>(y);
        var source = MemoryMarshal.Cast<double, Vector<double>>(x);
        for (var i = 0; i < target.Length; i++)
            target[i] = keep * target[i] + scale * source[i];
        for (var i = target.Length * Vector<double>.Count; i < y.Length; i++)
            y[i] = keep * y[i] + scale * x[i];
    }

    public static double[] Copy(ReadOnlySpan<double> x)
    {
        var copy = HugePages.Zeros(x.Length);
        x.CopyTo(copy);
        return copy;
    }

    public static double[] Difference(ReadOnlySpan<double> x, ReadOnlySpan<double> y)
    {
        var difference = Copy(x);
        Add(difference, -1, y);
        return difference;
    }

    /// <summary>The greatest magnitude; NaN if any entry is.</summary>
    [MethodImpl(Jit.Hot)]
    public static double Magnitude(ReadOnlySpan<double> x)
    {
        // Without their sign, the bits of doubles sort as the numbers do, with NaN last.
        var vectors = MemoryMarshal.Cast<double, Vector<long>>(x);
        var lanes = Vector<long>.Zero;
        foreach (var bits in vectors)
            lanes = Vector.Max(lanes, bits & new Vector<long>(long.MaxValue));
        var greatest = 0L;
        for (var lane = 0; lane < Vector<long>.Count; lane++)
            greatest = Math.Max(greatest, lanes[lane]);
        foreach (var bits in MemoryMarshal.Cast<double, long>(x[(vectors.Length * Vector<long>.Count)..]))
            greatest = Math.Max(greatest, bits & long.MaxValue);
        return BitConverter.Int64BitsToDouble(greatest);
    }

    /// <summary>The greatest magnitude among the entries that are no NaN.</summary>
    [MethodImpl(Jit.Hot)]
    public static double MagnitudeOfNumbers(ReadOnlySpan<double> x)
    {
        var greatest = 0.0;
        foreach (var value in x)
            greatest = Math.Abs(value) > greatest ? Math.Abs(value) : greatest;
        return greatest;
    }

    /// <summary>Column i of the destination becomes column indices[i] of the source; each has that many rows.</summary>
    [MethodImpl(Jit.Hot)]
    public static void Gather(int rows, ReadOnlySpan<int> indices, double* source, double* destination)
    {
        if (rows == 1)
        {
            foreach (var index in indices)
                *destination++ = source[index];
            return;
        }
        foreach (var index in indices)
        {
            var column = source + (nint)index * rows;
            var i = 0;
            for (; i + Vector<double>.Count <= rows; i += Vector<double>.Count)
                Vector.Load(column + i).Store(destination + i);
            for (; i < rows; i++)
                destination[i] = column[i];
            destination += rows;
        }
    }

    /// <summary>Adds column i of the source to column indices[i] of the destination.</summary>
    [MethodImpl(Jit.Hot)]
    public static void ScatterAdd(int rows, ReadOnlySpan<int> indices, double* source, double* destination)
    {
        if (rows == 1)
        {
            foreach (var index in indices)
                destination[index] += *source++;
            return;
        }
        foreach (var index in indices)
        {
            var column = destination + (nint)index * rows;
            var i = 0;
            for (; i + Vector<double>.Count <= rows; i += Vector<double>.Count)
                (Vector.Load(column + i) + Vector.Load(source + i)).Store(column + i);
            for (; i < rows; i++)
                column[i] += source[i];
            source += rows;
        }
    }

    /// <summary>Copies an m × n matrix from any layout into columns.</summary>
    [MethodImpl(Jit.Hot)]
    public static void Copy(int m, int n, Strided source, Columns destination)
    {
        if (source.RowStride == 1 && source.ColumnStride == m && destination.Stride == m)
        {
            NativeMemory.Copy(source.Start, destination.Start, (nuint)m * (nuint)n * sizeof(double));
            return;
        }
        for (var j = 0; j < n; j++)
        {
            double* from = source.From(0, j).Start,
                to = destination.From(0, j).Start;
            for (var i = 0; i < m; i++, from += source.RowStride)
                to[i] = *from;
        }
    }

    /// <summary>Copies a square matrix's lower triangle to its upper one.</summary>
    [MethodImpl(Jit.Hot)]
    public static void Mirror(int size, double* matrix)
    {
        for (nint j = 1; j < size; j++)
        for (nint i = 0; i < j; i++)
            matrix[j * size + i] = matrix[i * size + j];
    }

    /// <summary>Asks for values that will soon be read. Any address is harmless.</summary>
    [MethodImpl(Jit.Inline)]
    public static void Prefetch(double* start, int length)
    {
        for (var line = 0; Sse.IsSupported && line < length; line += 8)
            Sse.Prefetch0(start + line);
    }

    /// <summary>The rows to give interleaved right-hand sides: whole vectors, as a masked store stalls the next load.</summary>
    public static int Padded(int count) => count == 1 ? 1 : (count + Kernels.Widest.Width - 1) & -Kernels.Widest.Width;
}
