using LanguageExt;
using LanguageExt.Common;

namespace Cem.Pipeline.Formats;

/// <summary>A decoded picture or stack of pictures, and how its colours become one number.</summary>
/// <param name="Format">The format and depth, for the user.</param>
/// <param name="Shape">Pages if there are several, then rows from the top, then columns.</param>
/// <param name="Samples">Each pixel's channels in turn.</param>
/// <param name="Channels">1 for grey or a palette's index, 2 for grey and alpha, 3 for RGB and 4 for RGBA.</param>
/// <param name="White">The greatest value of a channel.</param>
internal sealed record Raster(string Format, int[] Shape, double[] Samples, int Channels, double White)
{
    /// <summary>Red, green, blue and alpha from 0 to 255, for each index in turn.</summary>
    public double[]? Palette { get; init; }

    public string[] Warnings { get; init; } = [];

    public Fin<StoredArray> ToArray(FieldFileOptions options)
    {
        if (Palette is null)
            return Channels == 1 ? Stored(Format, Samples, []) : Brightness(Samples, Channels, White, pixel => pixel);
        if (Array.Exists(Samples, index => 4 * index >= Palette.Length))
            return Error.New("the picture is damaged: a pixel lies outside its palette.");
        // Segmentation tools store each label as an index, and the colours are only for show.
        var labels = options.Values.Select(pair => pair.Label).ToHashSet();
        return Array.TrueForAll(Samples, labels.Contains)
            ? Stored($"{Format}, palette indices", Samples, [])
            : Brightness(Palette, 4, 255, pixel => (int)Samples[pixel]);
    }

    private StoredArray Brightness(double[] colours, int channels, double white, Func<int, int> colourOf)
    {
        var values = new double[Samples.Length / Channels];
        var (coloured, transparent) = (false, false);
        for (var pixel = 0; pixel < values.Length; pixel++)
        {
            var colour = colours.AsSpan(colourOf(pixel) * channels, channels);
            var grey = channels < 3 || (colour[0] == colour[1] && colour[1] == colour[2]);
            var alpha = channels % 2 == 0 ? colour[^1] / white : 1;
            var luma = grey ? colour[0] : 0.299 * colour[0] + 0.587 * colour[1] + 0.114 * colour[2];
            values[pixel] = (grey && alpha == 1) || white == 1 ? luma : Math.Round(alpha * luma + (1 - alpha) * white);
            (coloured, transparent) = (coloured || !grey, transparent || alpha != 1);
        }
        string[] colourWarning = coloured ? ["the picture has colours, which were read as their brightness."] : [];
        string[] alphaWarning = transparent ? ["the picture has transparent pixels, which were laid over white."] : [];
        return Stored($"{Format}, brightness", values, [.. colourWarning, .. alphaWarning]);
    }

    private StoredArray Stored(string format, double[] values, string[] warnings) =>
        new(format, Shape, values) { IsPicture = true, Warnings = [.. Warnings, .. warnings] };

    /// <summary>Sample <paramref name="index"/> of a row that packs several into each byte, highest bits first.</summary>
    public static int Packed(ReadOnlySpan<byte> row, int index, int bits) =>
        (row[index * bits / 8] >> (8 - bits - index * bits % 8)) & ((1 << bits) - 1);
}
