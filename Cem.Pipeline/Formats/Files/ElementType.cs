using System.Runtime.CompilerServices;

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
    public bool IsSupported => Size is 2 or 4 or 8 || (Size == 1 && Kind != ElementKind.Float);

    public override string ToString() =>
        Kind switch
        {
            ElementKind.Unsigned => "uint",
            ElementKind.Signed => "int",
            _ => "float",
        }
        + 8 * Size;

    /// <summary>Up to eight bytes as one unsigned number.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static ulong Bits(ReadOnlySpan<byte> bytes, bool bigEndian)
    {
        var bits = 0UL;
        for (var place = 0; place < bytes.Length; place++)
            bits = bits << 8 | bytes[bigEndian ? place : bytes.Length - 1 - place];
        return bits;
    }

    public double[] Decode(ReadOnlySpan<byte> bytes, int count)
    {
        var values = new double[count];
        Decode(bytes, values);
        return values;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Decode(ReadOnlySpan<byte> bytes, Span<double> values)
    {
        var spare = 64 - 8 * Size;
        for (var i = 0; i < values.Length; i++)
        {
            var bits = Bits(bytes.Slice(i * Size, Size), BigEndian);
            values[i] = Kind switch
            {
                ElementKind.Unsigned => bits,
                ElementKind.Signed => (long)(bits << spare) >> spare,
                _ when Size == 8 => BitConverter.UInt64BitsToDouble(bits),
                _ when Size == 4 => BitConverter.UInt32BitsToSingle((uint)bits),
                _ => (double)BitConverter.UInt16BitsToHalf((ushort)bits),
            };
        }
    }
}
