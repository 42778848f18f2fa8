using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Cem.Pipeline.Formats;

internal enum ElementKind
{
    Unsigned,
    Signed,
    Float,
}

/// <summary>How a binary format stores one number.</summary>
internal sealed record ElementType(ElementKind Kind, int Size, bool BigEndian)
{
    /// <summary>The number of an integer's bits that count, which HDF5 lets be fewer than all.</summary>
    public int Precision { get; init; } = 8 * Size;

    /// <summary>The number of unused bits below them.</summary>
    public int Shift { get; init; }

    public bool IsSupported => Size is 2 or 4 or 8 || (Size == 1 && Kind != ElementKind.Float);

    public bool IsLongDouble => Kind == ElementKind.Float && Size > 8;

    public override string ToString() =>
        Kind switch
        {
            ElementKind.Unsigned => $"uint{Precision}",
            ElementKind.Signed => $"int{Precision}",
            _ => $"float{Precision}",
        };

    /// <summary>The type of a NumPy name or code, such as "uint16" or "&gt;u2"; null if it is no real number.</summary>
    public static ElementType? Parse(string name)
    {
        var bigEndian = name is ['>' or '!', ..];
        var code = name.TrimStart('<', '>', '!', '=', '|') switch
        {
            "bool" or "?" or "b1" or "B" or "ubyte" or "uint8" => "u1",
            "H" or "ushort" or "uint16" => "u2",
            "I" or "uintc" or "uint32" => "u4",
            "Q" or "ulonglong" or "uint64" => "u8",
            "b" or "byte" or "int8" => "i1",
            "h" or "short" or "int16" => "i2",
            "i" or "intc" or "int32" => "i4",
            "q" or "longlong" or "int" or "int64" => "i8",
            "e" or "half" or "float16" => "f2",
            "f" or "single" or "float32" => "f4",
            "d" or "double" or "float" or "float64" => "f8",
            var other => other,
        };
        return code switch
        {
            ['u', '1' or '2' or '4' or '8'] => new(ElementKind.Unsigned, code[1] - '0', bigEndian),
            ['i', '1' or '2' or '4' or '8'] => new(ElementKind.Signed, code[1] - '0', bigEndian),
            ['f', '2' or '4' or '8'] => new(ElementKind.Float, code[1] - '0', bigEndian),
            _ => null,
        };
    }

    /// <summary>Up to eight bytes as one unsigned number.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ulong Bits(ReadOnlySpan<byte> bytes, bool bigEndian)
    {
        var bits = 0UL;
        for (var place = 0; place < bytes.Length; place++)
            bits = bits << 8 | bytes[bigEndian ? place : bytes.Length - 1 - place];
        return bits;
    }

    /// <summary>The value as this type would hold it, for comparing a mark that is given as text.</summary>
    public double Round(double value) => Kind == ElementKind.Float && Size == 4 ? (float)value : value;

    public double[] Decode(ReadOnlySpan<byte> bytes)
    {
        var values = new double[bytes.Length / Size];
        Decode(bytes, values);
        return values;
    }

    public void Decode(ReadOnlySpan<byte> bytes, Span<double> values)
    {
        var isNative = Precision == 8 * Size && (Size == 1 || BigEndian != BitConverter.IsLittleEndian);
        switch (Kind, Size)
        {
            case (ElementKind.Unsigned, 1) when isNative:
                Widen<byte>(bytes, values);
                break;
            case (ElementKind.Unsigned, 2) when isNative:
                Widen<ushort>(bytes, values);
                break;
            case (ElementKind.Float, 4) when isNative:
                Widen<float>(bytes, values);
                break;
            case (ElementKind.Float, 8) when isNative:
                MemoryMarshal.Cast<byte, double>(bytes)[..values.Length].CopyTo(values);
                break;
            default:
                Assemble(bytes, values);
                break;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Widen<T>(ReadOnlySpan<byte> bytes, Span<double> values)
        where T : struct, INumberBase<T>
    {
        var stored = MemoryMarshal.Cast<byte, T>(bytes)[..values.Length];
        for (var i = 0; i < stored.Length; i++)
            values[i] = double.CreateTruncating(stored[i]);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Assemble(ReadOnlySpan<byte> bytes, Span<double> values)
    {
        var spare = 64 - Precision;
        for (var i = 0; i < values.Length; i++)
        {
            var bits = Bits(bytes.Slice(i * Size, Size), BigEndian) >> Shift;
            values[i] = Kind switch
            {
                ElementKind.Unsigned => bits << spare >> spare,
                ElementKind.Signed => (long)(bits << spare) >> spare,
                _ when Size == 8 => BitConverter.UInt64BitsToDouble(bits),
                _ when Size == 4 => BitConverter.UInt32BitsToSingle((uint)bits),
                _ => (double)BitConverter.UInt16BitsToHalf((ushort)bits),
            };
        }
    }
}
