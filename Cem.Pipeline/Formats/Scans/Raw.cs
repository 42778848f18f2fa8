using LanguageExt;
using LanguageExt.Common;

namespace Cem.Pipeline.Formats;

/// <summary>Bytes with no header that is read, which <c>shape</c>, <c>dtype</c> and <c>skip</c> describe.</summary>
internal static class Raw
{
    public static Fin<StoredArray> Describe(InputFile file, FieldFileOptions options)
    {
        if (ElementType.Parse(options.Dtype!.Trim()) is not { } element)
            return Error.New(
                $"dtype: \"{Spelling.Excerpt(options.Dtype)}\" is not known; give a NumPy name such as \"uint8\", \"float32\" or \">u2\"."
            );
        if (options.Count is not { } count)
            return Error.New("raw bytes need shape = [nx, ny] or [nx, ny, nz].");
        if (options.Skip < 0)
            return Error.New("skip must not be negative.");
        var needed = options.Skip + count * element.Size;
        // Raw values may start like gzip by chance, but then they have the right length.
        var isPacked =
            Compression.IsGzip(file.Head(2))
            && (file.Length != needed || file.Name.EndsWith(".gz", StringComparison.OrdinalIgnoreCase));
        if (isPacked)
        {
            if (Compression.Gunzip(file, isRaw: true).Failed(out var unpacked, out var error))
                return Error.New(
                    $"{error.Message} If it is not packed: {Mismatch(options, element, needed, file.Length)}"
                );
            file = unpacked;
        }
        if (file.Length != needed)
            return Error.New(Mismatch(options, element, needed, file.Length));
        var order = element is { BigEndian: true, Size: > 1 } ? "big-endian " : "";
        return Limits
            .Lengths([.. options.Shape])
            .Bind(_ => Layout(options))
            .Map(view => new StoredArray($"raw {order}{element}", view, (_, _) =>
                new BinaryElements(file.Open(), options.Skip, element)
            ));
    }

    // The lengths go to their axes at once, as a flat list could be too long for one.
    private static Fin<View> Layout(FieldFileOptions options) =>
        options.Axes is null
            ? View.LastFastest([.. Enumerable.Reverse(options.Shape)])
            : AxisOrder
                .Parse(options.Axes, options.Shape.Length)
                .Map(order => View.LastFastest(order.Arrange(options.Shape)));

    private static string Mismatch(FieldFileOptions options, ElementType element, double needed, long held) =>
        $"{Spelling.Shape(options.Shape)} values of {element}{(options.Skip > 0 ? $" after {options.Skip} bytes" : "")} "
        + $"need {needed:F0} bytes, but the file has {held}. Check shape, dtype and skip.";
}
