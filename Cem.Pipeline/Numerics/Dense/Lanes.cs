using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace Cem.Pipeline.Numerics;

/// <summary>One vector width. Masked loads and stores touch no memory beyond the mask, so no array needs padding.</summary>
internal unsafe interface ILanes<TVector>
    where TVector : unmanaged
{
    static abstract int Width { get; }

    /// <summary>A mask of the first <paramref name="count"/> lanes; the count is at least 1.</summary>
    static abstract TVector Mask(int count);
    static abstract TVector Broadcast(double value);
    static abstract TVector Load(double* source, TVector mask);
    static abstract void Store(double* destination, TVector mask, TVector value);
    static abstract TVector Add(TVector a, TVector b);
    static abstract TVector Multiply(TVector a, TVector b);

    /// <summary>a·b + c.</summary>
    static abstract TVector MultiplyAdd(TVector a, TVector b, TVector c);

    /// <summary>c − a·b.</summary>
    static abstract TVector MultiplySubtract(TVector a, TVector b, TVector c);
    static abstract double Sum(TVector value);
}

internal readonly unsafe struct Lanes512 : ILanes<Vector512<double>>
{
    public static int Width => 8;

    [MethodImpl(Jit.Inline)]
    public static Vector512<double> Mask(int count) =>
        Vector512.LessThan(Vector512<long>.Indices, Vector512.Create((long)count)).AsDouble();

    [MethodImpl(Jit.Inline)]
    public static Vector512<double> Broadcast(double value) => Vector512.Create(value);

    [MethodImpl(Jit.Inline)]
    public static Vector512<double> Load(double* source, Vector512<double> mask) =>
        Avx512F.MaskLoad(source, mask, Vector512<double>.Zero);

    [MethodImpl(Jit.Inline)]
    public static void Store(double* destination, Vector512<double> mask, Vector512<double> value) =>
        Avx512F.MaskStore(destination, mask, value);

    [MethodImpl(Jit.Inline)]
    public static Vector512<double> Add(Vector512<double> a, Vector512<double> b) => a + b;

    [MethodImpl(Jit.Inline)]
    public static Vector512<double> Multiply(Vector512<double> a, Vector512<double> b) => a * b;

    [MethodImpl(Jit.Inline)]
    public static Vector512<double> MultiplyAdd(Vector512<double> a, Vector512<double> b, Vector512<double> c) =>
        Avx512F.FusedMultiplyAdd(a, b, c);

    [MethodImpl(Jit.Inline)]
    public static Vector512<double> MultiplySubtract(Vector512<double> a, Vector512<double> b, Vector512<double> c) =>
        Avx512F.FusedMultiplyAddNegated(a, b, c);

    [MethodImpl(Jit.Inline)]
    public static double Sum(Vector512<double> value) => Vector512.Sum(value);
}

internal readonly unsafe struct Lanes256 : ILanes<Vector256<double>>
{
    public static int Width => 4;

    [MethodImpl(Jit.Inline)]
    public static Vector256<double> Mask(int count) =>
        Vector256.LessThan(Vector256<long>.Indices, Vector256.Create((long)count)).AsDouble();

    [MethodImpl(Jit.Inline)]
    public static Vector256<double> Broadcast(double value) => Vector256.Create(value);

    [MethodImpl(Jit.Inline)]
    public static Vector256<double> Load(double* source, Vector256<double> mask) => Avx.MaskLoad(source, mask);

    // The masked store instruction is microcoded on AMD processors without AVX-512.
    [MethodImpl(Jit.Inline)]
    public static void Store(double* destination, Vector256<double> mask, Vector256<double> value)
    {
        var lanes = Avx.MoveMask(mask);
        if (lanes == 0b1111)
            value.Store(destination);
        else if (lanes == 0b0001)
            *destination = value.ToScalar();
        else
        {
            value.GetLower().Store(destination);
            if (lanes == 0b0111)
                destination[2] = value.GetUpper().ToScalar();
        }
    }

    [MethodImpl(Jit.Inline)]
    public static Vector256<double> Add(Vector256<double> a, Vector256<double> b) => a + b;

    [MethodImpl(Jit.Inline)]
    public static Vector256<double> Multiply(Vector256<double> a, Vector256<double> b) => a * b;

    [MethodImpl(Jit.Inline)]
    public static Vector256<double> MultiplyAdd(Vector256<double> a, Vector256<double> b, Vector256<double> c) =>
        Fma.MultiplyAdd(a, b, c);

    [MethodImpl(Jit.Inline)]
    public static Vector256<double> MultiplySubtract(Vector256<double> a, Vector256<double> b, Vector256<double> c) =>
        Fma.MultiplyAddNegated(a, b, c);

    [MethodImpl(Jit.Inline)]
    public static double Sum(Vector256<double> value) => Vector256.Sum(value);
}

internal readonly unsafe struct Lanes128 : ILanes<Vector128<double>>
{
    public static int Width => 2;

    [MethodImpl(Jit.Inline)]
    public static Vector128<double> Mask(int count) =>
        Vector128.LessThan(Vector128<long>.Indices, Vector128.Create((long)count)).AsDouble();

    [MethodImpl(Jit.Inline)]
    public static Vector128<double> Broadcast(double value) => Vector128.Create(value);

    [MethodImpl(Jit.Inline)]
    public static Vector128<double> Load(double* source, Vector128<double> mask) =>
        mask.AsInt64().GetElement(1) != 0 ? Vector128.Load(source) : Vector128.CreateScalar(*source);

    [MethodImpl(Jit.Inline)]
    public static void Store(double* destination, Vector128<double> mask, Vector128<double> value)
    {
        if (mask.AsInt64().GetElement(1) != 0)
            value.Store(destination);
        else
            *destination = value.ToScalar();
    }

    [MethodImpl(Jit.Inline)]
    public static Vector128<double> Add(Vector128<double> a, Vector128<double> b) => a + b;

    [MethodImpl(Jit.Inline)]
    public static Vector128<double> Multiply(Vector128<double> a, Vector128<double> b) => a * b;

    [MethodImpl(Jit.Inline)]
    public static Vector128<double> MultiplyAdd(Vector128<double> a, Vector128<double> b, Vector128<double> c) =>
        Vector128.MultiplyAddEstimate(a, b, c);

    [MethodImpl(Jit.Inline)]
    public static Vector128<double> MultiplySubtract(Vector128<double> a, Vector128<double> b, Vector128<double> c) =>
        Vector128.MultiplyAddEstimate(-a, b, c);

    [MethodImpl(Jit.Inline)]
    public static double Sum(Vector128<double> value) => Vector128.Sum(value);
}

/// <summary>One double, for a lone right-hand side. Its products are rounded before they are added.</summary>
internal readonly unsafe struct SingleLane : ILanes<double>
{
    public static int Width => 1;

    [MethodImpl(Jit.Inline)]
    public static double Mask(int count) => 0;

    [MethodImpl(Jit.Inline)]
    public static double Broadcast(double value) => value;

    [MethodImpl(Jit.Inline)]
    public static double Load(double* source, double mask) => *source;

    [MethodImpl(Jit.Inline)]
    public static void Store(double* destination, double mask, double value) => *destination = value;

    [MethodImpl(Jit.Inline)]
    public static double Add(double a, double b) => a + b;

    [MethodImpl(Jit.Inline)]
    public static double Multiply(double a, double b) => a * b;

    [MethodImpl(Jit.Inline)]
    public static double MultiplyAdd(double a, double b, double c) => a * b + c;

    [MethodImpl(Jit.Inline)]
    public static double MultiplySubtract(double a, double b, double c) => c - a * b;

    [MethodImpl(Jit.Inline)]
    public static double Sum(double value) => value;
}
