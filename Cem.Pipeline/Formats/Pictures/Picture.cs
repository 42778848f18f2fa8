using LanguageExt;

namespace Cem.Pipeline.Formats;

/// <summary>One page: the meaning of its samples, and a reader of them with each pixel's channels together.</summary>
internal sealed record PicturePage(Colouring Colours, Func<Fin<ElementReader>> OpenSamples);

/// <summary>A picture, or a stack of pictures of one size and type.</summary>
/// <param name="Format">The format and depth, for the user.</param>
/// <param name="Depth">The type of a sample.</param>
/// <param name="Pixels">The axes that count pages, if any, then rows from the top, then columns.</param>
/// <param name="Page">The page of a number from 0.</param>
internal sealed record Picture(string Format, string Depth, View Pixels, Func<int, PicturePage> Page)
{
    /// <summary>Whether NumPy would index the channels before the rows.</summary>
    public bool HasPlanes { get; init; }

    public StoredArray ToArray(FieldFileOptions options)
    {
        var colours = Page(0).Colours;
        var pageLength = (long)Pixels.Shape[^1] * Pixels.Shape[^2];
        OpenElements samples = (_, _) =>
            new JoinedElements(pageLength * colours.Channels, page => Page(page).OpenSamples());
        OpenElements brightness = (_, _) => new JoinedElements(pageLength, page => OpenBrightness(Page(page)));
        var stored = new StoredArray(Format, Pixels, samples) { IsPicture = true, Depth = Depth };
        var absent = new Calibration { NoData = colours.NoData is { } mark ? [mark] : [] };
        var namesChannels =
            options.Channel is not null
            || (options.Shape.IsEmpty && options.Axes?.Count(char.IsLetter) == Pixels.Rank + 1);
        return colours switch
        {
            { Palette: not null } => stored with { Open = brightness, OpenIndices = absent.Apply(stored).Open },
            { Channels: 1, Key: null } => absent.Apply(stored),
            { Channels: > 1 } when colours.AreBands || namesChannels => absent.Apply(
                stored with
                {
                    View = WithChannels(colours.Channels),
                }
            ),
            _ => stored.Noting("brightness") with { Open = brightness },
        };
    }

    /// <summary>Sample <paramref name="index"/> of a row that packs several into each byte, highest bits first.</summary>
    public static int Packed(ReadOnlySpan<byte> row, int index, int bits) =>
        (row[(int)((long)index * bits / 8)] >> (8 - bits - (index * bits & 7))) & ((1 << bits) - 1);

    private static Fin<ElementReader> OpenBrightness(PicturePage page) =>
        page.OpenSamples().Map<ElementReader>(samples => new Brightness(samples, page.Colours));

    private View WithChannels(int channels)
    {
        var axes = Pixels.Axes.Select(axis => axis with { Stride = axis.Stride * channels }).ToList();
        axes.Insert(HasPlanes ? axes.Count - 2 : axes.Count, new(channels, 1) { Role = AxisRole.Channel });
        return new(Pixels.Offset * channels, [.. axes]);
    }
}
