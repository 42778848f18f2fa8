using System.Buffers.Binary;
using System.Globalization;
using System.Text;
using LanguageExt;
using LanguageExt.Common;

namespace Cem.Pipeline.Formats;

/// <summary>NumPy's .npy, versions 1 to 3: a magic string, a Python dictionary as text, and the elements.</summary>
internal static class Npy
{
    public static ReadOnlySpan<byte> Magic => [0x93, (byte)'N', (byte)'U', (byte)'M', (byte)'P', (byte)'Y'];

    /// <summary>The element type is null unless <paramref name="Descriptor"/> names a plain real number.</summary>
    public sealed record Header(long[] Shape, string Descriptor, ElementType? Element, bool IsFortran, int DataStart);

    public static Fin<StoredArray> Read(byte[] bytes)
    {
        if (
            ReadHeader(bytes).Failed(out var header, out var error)
            || Count(header, bytes.Length).Failed(out var count, out error)
        )
            return error;
        var element = header.Element!;
        var surplus = bytes.Length - header.DataStart - (long)count * element.Size;
        var values = element.Decode(bytes.AsSpan(header.DataStart), count);
        return new StoredArray($"NumPy {element}", [.. header.Shape.Select(length => (int)length)], values)
        {
            FirstIndexFastest = header.IsFortran,
            Warnings = surplus == 0 ? [] : [$"the {surplus} bytes after the first array were left unread."],
        };
    }

    /// <summary>The number of elements, if they can be read and a file of that size holds them all.</summary>
    public static Fin<int> Count(Header header, long fileBytes)
    {
        if (header.Element is not { } element)
            return Error.New(
                $"its elements ({Spelling.Excerpt(header.Descriptor)}) are not plain real numbers; save an array of float, int or bool."
            );
        var (needed, held) = (
            header.Shape.Aggregate((double)element.Size, (all, length) => all * length),
            fileBytes - header.DataStart
        );
        return needed > held
            ? Limits.Truncated($"an array of {string.Join(" x ", header.Shape.Take(8))}", needed, held)
            : Limits.Count(header.Shape);
    }

    public static Fin<Header> ReadHeader(byte[] bytes)
    {
        if (bytes.Length < 12 || !bytes.AsSpan().StartsWith(Magic))
            return Error.New("the .npy header is truncated or damaged.");
        if (bytes[6] is < 1 or > 3)
            return Error.New($"version {bytes[6]} of the .npy format is not known.");
        var (start, length) =
            bytes[6] == 1
                ? (10, BinaryPrimitives.ReadUInt16LittleEndian(bytes.AsSpan(8)))
                : (12, (long)BinaryPrimitives.ReadUInt32LittleEndian(bytes.AsSpan(8)));
        if (start + length > bytes.Length)
            return Limits.Truncated("its header", start + length, bytes.Length);
        var header = Encoding.Latin1.GetString(bytes, start, (int)length).Replace('"', '\'');
        var order = Entry(header, "fortran_order");
        var fortran = order.StartsWith("True", StringComparison.Ordinal);
        if (
            Shape(Entry(header, "shape")) is not { } shape
            || !(fortran || order.StartsWith("False", StringComparison.Ordinal))
        )
            return Error.New("the .npy header is damaged.");
        var descriptor = Entry(header, "descr").Split(',')[0];
        var element = Element(descriptor) is { IsSupported: true } known ? known : null;
        return new Header(shape, descriptor, element, fortran, start + (int)length);
    }

    /// <summary>The header from the value of <paramref name="key"/> on.</summary>
    private static string Entry(string header, string key) =>
        header.Split($"'{key}'", 2) is [_, var rest] ? rest.TrimStart(' ', ':') : "";

    // Python 2 wrote long integers with an L.
    private static long[]? Shape(string entry)
    {
        if (entry.Split(')', 2) is not [['(', .. var inside], _])
            return null;
        var parts = inside.Split(',', StringSplitOptions.TrimEntries | StringSplitOptions.RemoveEmptyEntries);
        var shape = new long[parts.Length];
        for (var axis = 0; axis < parts.Length; axis++)
            if (
                !long.TryParse(
                    parts[axis].TrimEnd('L'),
                    NumberStyles.None,
                    CultureInfo.InvariantCulture,
                    out shape[axis]
                )
            )
                return null;
        return shape;
    }

    private static ElementType? Element(string entry) =>
        entry is ['\'', ('<' or '>' or '|' or '=') and var order, var kind, >= '1' and <= '8' and var size, '\'', ..]
            ? kind switch
            {
                'f' => new(ElementKind.Float, size - '0', order == '>'),
                'i' => new(ElementKind.Signed, size - '0', order == '>'),
                'u' or 'b' => new(ElementKind.Unsigned, size - '0', order == '>'),
                _ => null,
            }
            : null;
}
