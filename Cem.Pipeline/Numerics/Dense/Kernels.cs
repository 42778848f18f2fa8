using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace Cem.Pipeline.Numerics;

/// <summary>A column-major matrix in memory that someone else owns.</summary>
internal readonly unsafe struct Columns(double* start, nint stride)
{
    public readonly double* Start = start;
    public readonly nint Stride = stride;

    [MethodImpl(Jit.Inline)]
    public Columns From(int row, int column) => new(Start + row + column * Stride, Stride);
}

/// <summary>A matrix whose entries are read one at a time, so that any two strides will do.</summary>
internal readonly unsafe struct Strided(double* start, nint rowStride, nint columnStride)
{
    public readonly double* Start = start;
    public readonly nint RowStride = rowStride;
    public readonly nint ColumnStride = columnStride;

    [MethodImpl(Jit.Inline)]
    public static Strided Of(Columns matrix) => new(matrix.Start, 1, matrix.Stride);

    [MethodImpl(Jit.Inline)]
    public static Strided Transposed(Columns matrix) => new(matrix.Start, matrix.Stride, 1);

    [MethodImpl(Jit.Inline)]
    public Strided From(int row, int column) =>
        new(Start + row * RowStride + column * ColumnStride, RowStride, ColumnStride);
}

/// <summary>A stretch of consecutive indices that maps to another.</summary>
internal readonly record struct Run(int From, int To, int Length)
{
    /// <summary>The fewest runs that map each index to its partner.</summary>
    [MethodImpl(Jit.Hot)]
    public static Run[] Between(ReadOnlySpan<int> from, ReadOnlySpan<int> to)
    {
        var count = 0;
        for (var i = 0; i < from.Length; i++)
            count += i == 0 || from[i] != from[i - 1] + 1 || to[i] != to[i - 1] + 1 ? 1 : 0;
        var runs = new Run[count];
        for (int i = from.Length - 1, end = from.Length; i >= 0; i--)
            if (i == 0 || from[i] != from[i - 1] + 1 || to[i] != to[i - 1] + 1)
                (runs[--count], end) = (new Run(from[i], to[i], end - i), i);
        return runs;
    }
}

/// <summary>The innermost dense loops, written once for every vector width.</summary>
internal abstract unsafe class Kernels
{
    /// <summary>A <c>diagonal</c> so far to the right that the whole product is computed.</summary>
    public const int Full = int.MaxValue / 2;

    /// <summary>The greatest size of a triangle in <see cref="Substitute"/>.</summary>
    public const int TriangleSize = 8;

    public static readonly Kernels Widest = Of(Avx512F.IsSupported ? 512 : (Fma.IsSupported ? 256 : 128))!;

    private static readonly Kernels Narrow = Of(256) ?? Widest;

    /// <summary>The kernels for columns of this many rows: half-empty wide loads would straddle cache lines.</summary>
    public static Kernels ForRows(int rows) => rows <= 4 ? Narrow : Widest;

    /// <summary>The kernels for vectors of this many bits, if the processor has them.</summary>
    public static Kernels? Of(int bits) =>
        bits switch
        {
            512 when Avx512F.IsSupported => new Kernels<Lanes512, Vector512<double>>(),
            256 when Fma.IsSupported => new Kernels<Lanes256, Vector256<double>>(),
            128 => new Kernels<Lanes128, Vector128<double>>(),
            _ => null,
        };

    /// <summary>The doubles in a vector.</summary>
    public abstract int Width { get; }

    /// <summary>
    /// C += scale·A·B for an m × k matrix A and a k × n matrix B. Entries with column − row above
    /// <paramref name="diagonal"/> may or may not be touched.
    /// </summary>
    public abstract void Product(
        int m,
        int n,
        int k,
        double scale,
        Columns a,
        Strided b,
        Columns c,
        int diagonal = Full
    );

    /// <summary>As <see cref="Product"/>, for operands that are far apart in memory: it copies them together first.</summary>
    public abstract void PackedProduct(
        int m,
        int n,
        int k,
        double scale,
        Columns a,
        Strided b,
        Columns c,
        int diagonal
    );

    /// <summary>X := X·L⁻ᵀ for an m × n matrix X, where the lower triangle L holds reciprocals on its diagonal.</summary>
    public abstract void Substitute(int m, int n, Columns x, Strided triangle);

    /// <summary>y += scale·A·x.</summary>
    public abstract void Multiply(int m, int n, double scale, Columns a, double* x, double* y);

    /// <summary>y += scale·Aᵀ·x.</summary>
    public abstract void MultiplyTransposed(int m, int n, double scale, Columns a, double* x, double* y);

    /// <summary>Zeroes a lower trapezoid, and the blocks on its diagonal into which products spill, lest stale denormals slow them.</summary>
    public abstract void ClearLower(int m, int n, Columns a);

    /// <summary>Adds the lower triangle of a child's update matrix to its parent's panel and update matrix.</summary>
    public abstract void ExtendAdd(ReadOnlySpan<Run> runs, Columns child, int pivots, Columns panel, Columns update);

    /// <summary>C += scale·Σ x_i·y_jᵀ over the pairs of columns (i, j) in the runs; x has m rows and y has n.</summary>
    public abstract void PairedProduct(
        int m,
        int n,
        double scale,
        double* x,
        double* y,
        ReadOnlySpan<Run> runs,
        Columns c
    );

    /// <summary>
    /// y += G·x for n columns of a symmetric matrix G, from <paramref name="first"/> on, and for their mirror image.
    /// The runs map unknowns to the stored rows, which end with the full diagonal block; the rest of the stride,
    /// a multiple of 8, is zero.
    /// </summary>
    public abstract void SymmetricProduct(ReadOnlySpan<Run> runs, int n, Columns a, int first, double* x, double* y);

    /// <summary>
    /// Y += X·M for a matrix M given as a sum of symmetric element matrices of one size. The number of rows is a
    /// multiple of 8.
    /// </summary>
    public abstract void ApplyElements(
        int rows,
        int size,
        ReadOnlySpan<int> nodes,
        double* elements,
        double* x,
        double* y
    );
}
