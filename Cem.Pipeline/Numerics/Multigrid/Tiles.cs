using System.Numerics;
using System.Runtime.CompilerServices;

namespace Cem.Pipeline.Numerics.Multigrid;

/// <summary>Up to four sums that one pass takes together.</summary>
internal record struct Sums(double First, double Second = 0, double Third = 0, double Fourth = 0);

/// <summary>
/// Passes over vectors, one cache-sized tile at a time. A pass does all its work on a tile before the next, so memory
/// is read once. Tiles depend on the length alone and their sums are added in order, so no bit depends on the threads.
/// </summary>
internal static unsafe class Tiles
{
    public const int Shift = 11;

    public const int Length = 1 << Shift;

    /// <summary>The most lanes of any vector. A tile's count is a multiple of it, and may reach into the margin.</summary>
    public const int Lanes = 16;

    /// <summary>Less work than this is not worth waking a thread for.</summary>
    private const int LeastRun = 4;

    /// <summary>A thread keeps to a long run of tiles, as neighbouring planes share their inputs.</summary>
    private const int RunsPerThread = 4;

    public static int Count(int length) => (length + Length - 1) >> Shift;

    /// <summary>Calls <paramref name="pass"/> with the first index and the count of each tile, and adds up the results.</summary>
    [MethodImpl(Jit.Hot)]
    public static Sums Sum(int length, Executor executor, Func<int, int, Sums> pass)
    {
        var padded = (length + Lanes - 1) & -Lanes;
        var tiles = Count(length);
        if (tiles <= 1)
            return pass(0, padded);
        using var scratch = Scratch.Open();
        var sums = (Sums*)scratch.Take(4L * tiles);
        var runs = Math.Clamp(tiles / LeastRun, 1, RunsPerThread * executor.Concurrency);
        executor.For(runs, run =>
        {
            for (var tile = (int)((long)tiles * run / runs); tile < (long)tiles * (run + 1) / runs; tile++)
                sums[tile] = pass(tile << Shift, Math.Min(Length, padded - (tile << Shift)));
        });
        var total = default(Sums);
        for (var tile = 0; tile < tiles; tile++)
        {
            total.First += sums[tile].First;
            total.Second += sums[tile].Second;
            total.Third += sums[tile].Third;
            total.Fourth += sums[tile].Fourth;
        }
        return total;
    }

    /// <summary>The same, and added up over the ranks.</summary>
    public static Sums Sum(int length, Executor executor, Ranks ranks, Func<int, int, Sums> pass)
    {
        var sums = Sum(length, executor, pass);
        ranks.Reduce(new Span<double>(&sums, sizeof(Sums) / sizeof(double)), Reduction.Sum);
        return sums;
    }

    public static void For(int length, Executor executor, Action<int, int> pass) =>
        Sum(length, executor, (from, count) =>
        {
            pass(from, count);
            return default;
        });
}

/// <summary>Arithmetic on one tile, in single or double precision.</summary>
internal static unsafe class Tile<T>
    where T : unmanaged, INumberBase<T>
{
    [MethodImpl(Jit.Inline)]
    public static T From(double value) => typeof(T) == typeof(float) ? (T)(object)(float)value : (T)(object)value;

    [MethodImpl(Jit.Inline)]
    public static double ToDouble(T value) => typeof(T) == typeof(float) ? (float)(object)value : (double)(object)value;

    /// <summary>result = a·x + b·y.</summary>
    [MethodImpl(Jit.Hot)]
    public static void Combine(int count, double a, T* x, double b, T* y, T* result)
    {
        var first = new Vector<T>(From(a));
        var second = new Vector<T>(From(b));
        for (nint i = 0; i < count; i += Vector<T>.Count)
            (first * Vector.Load(x + i) + second * Vector.Load(y + i)).Store(result + i);
    }

    /// <summary>result = a·x·y, entry by entry.</summary>
    [MethodImpl(Jit.Hot)]
    public static void Multiply(int count, double a, T* x, T* y, T* result)
    {
        var factor = new Vector<T>(From(a));
        for (nint i = 0; i < count; i += Vector<T>.Count)
            (factor * Vector.Load(x + i) * Vector.Load(y + i)).Store(result + i);
    }

    /// <summary>result += x·y, entry by entry.</summary>
    [MethodImpl(Jit.Hot)]
    public static void AddProduct(int count, T* x, T* y, T* result)
    {
        for (nint i = 0; i < count; i += Vector<T>.Count)
            (Vector.Load(result + i) + Vector.Load(x + i) * Vector.Load(y + i)).Store(result + i);
    }

    /// <summary>A Jacobi step: result = x + damping·inverse·(load − product).</summary>
    [MethodImpl(Jit.Hot)]
    public static void Relax(int count, double damping, T* inverse, T* load, T* product, T* x, T* result)
    {
        var factor = new Vector<T>(From(damping));
        for (nint i = 0; i < count; i += Vector<T>.Count)
        {
            var residual = Vector.Load(load + i) - Vector.Load(product + i);
            (Vector.Load(x + i) + factor * Vector.Load(inverse + i) * residual).Store(result + i);
        }
    }

    /// <summary>result = x where the mask is not zero, and zero elsewhere.</summary>
    [MethodImpl(Jit.Hot)]
    public static void Select(int count, T* mask, T* x, T* result)
    {
        for (nint i = 0; i < count; i += Vector<T>.Count)
            Vector.AndNot(Vector.Load(x + i), Vector.Equals(Vector.Load(mask + i), Vector<T>.Zero)).Store(result + i);
    }

    [MethodImpl(Jit.Hot)]
    public static double Dot(int count, T* x, T* y)
    {
        var even = Vector<T>.Zero;
        var odd = Vector<T>.Zero;
        nint i = 0;
        for (; i + 2 * Vector<T>.Count <= count; i += 2 * Vector<T>.Count)
        {
            even += Vector.Load(x + i) * Vector.Load(y + i);
            odd += Vector.Load(x + i + Vector<T>.Count) * Vector.Load(y + i + Vector<T>.Count);
        }
        var sum = ToDouble(Vector.Sum(even + odd));
        for (; i < count; i++)
            sum += ToDouble(x[i] * y[i]);
        return sum;
    }

    /// <summary>result = a·x, rounded to this precision.</summary>
    [MethodImpl(Jit.Hot)]
    public static void Narrow(int count, double a, double* x, T* result)
    {
        var factor = new Vector<double>(a);
        for (nint i = 0; i < count; i += Vector<T>.Count)
            if (typeof(T) == typeof(float))
                Vector
                    .Narrow(factor * Vector.Load(x + i), factor * Vector.Load(x + i + Vector<double>.Count))
                    .Store((float*)result + i);
            else
                (factor * Vector.Load(x + i)).Store((double*)result + i);
    }

    /// <summary>x in double precision: itself, or a copy in <paramref name="buffer"/>.</summary>
    [MethodImpl(Jit.Hot)]
    public static double* Widen(int count, T* x, double* buffer)
    {
        if (typeof(T) == typeof(double))
            return (double*)x;
        for (nint i = 0; i < count; i += Vector<float>.Count)
        {
            var values = Vector.Load((float*)x + i);
            Vector.WidenLower(values).Store(buffer + i);
            Vector.WidenUpper(values).Store(buffer + i + Vector<double>.Count);
        }
        return buffer;
    }
}
