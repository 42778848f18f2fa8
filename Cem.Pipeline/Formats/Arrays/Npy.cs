using System.Globalization;
using System.Text;
using LanguageExt;
using LanguageExt.Common;

namespace Cem.Pipeline.Formats;

/// <summary>NumPy's .npy, versions 1 to 3: a magic string, a Python dictionary as text, and the elements.</summary>
internal static class Npy
{
    public static ReadOnlySpan<byte> Magic => [0x93, (byte)'N', (byte)'U', (byte)'M', (byte)'P', (byte)'Y'];

    private static Error Damaged => Error.New("the .npy header is truncated or damaged.");

    /// <summary>The element type is null unless <paramref name="Descriptor"/> names a plain real number.</summary>
    public sealed record Header(long[] Shape, string Descriptor, ElementType? Element, bool IsFortran, long DataStart);

    public static Fin<StoredArray> Describe(InputFile file) => ReadHeader(file).Bind(header => Describe(file, header));

    public static Fin<StoredArray> Describe(InputFile file, Header header)
    {
        if (header.Element is not { } element)
            return Error.New(
                header.Descriptor is ['\'', _, 'f', '1', '2' or '6', ..]
                    ? "long doubles are not read, as their form differs between machines; save astype(float)."
                    : $"its elements ({Spelling.Excerpt(header.Descriptor)}) are not plain real numbers; save an array of float, int or bool."
            );
        var needed = Limits.Product(header.Shape) * element.Size;
        var held = file.Length - header.DataStart;
        if (needed > held)
            return Limits.Truncated($"an array of {string.Join(" x ", header.Shape.Take(8))}", needed, held);
        if (Limits.Lengths(header.Shape).Failed(out var shape, out var error))
            return error;
        var view = header.IsFortran ? View.FirstFastest(shape) : View.LastFastest(shape);
        return new StoredArray($"NumPy {element}", view, (_, _) =>
            new BinaryElements(file.Open(), header.DataStart, element)
        ).Warn(held > needed ? $"the {held - needed:F0} bytes after the first array were left unread." : null);
    }

    public static Fin<Header> ReadHeader(InputFile file)
    {
        using var stream = file.Open();
        var start = stream.Take(Magic.Length + 2);
        if (!start.AsSpan().StartsWith(Magic))
            return Damaged;
        var version = start[Magic.Length];
        if (version is < 1 or > 3)
            return Error.New($"version {version} of the .npy format is not known.");
        var length = stream.Number(version == 1 ? 2 : 4, bigEndian: false);
        var header = Encoding.Latin1.GetString(stream.Take(length)).Replace('"', '\'');
        var order = Entry(header, "fortran_order");
        var isFortran = order.StartsWith("True", StringComparison.Ordinal);
        var statesOrder = isFortran || order.StartsWith("False", StringComparison.Ordinal);
        if (!statesOrder || Shape(Entry(header, "shape")) is not { } shape)
            return Damaged;
        var descriptor = Entry(header, "descr").Split(',')[0];
        var element = descriptor.Split('\'') is ["", var code, ..] ? ElementType.Parse(code) : null;
        return new Header(shape, descriptor, element, isFortran, stream.Position);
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
}
