using System.Runtime.CompilerServices;
using LanguageExt.Common;

namespace Cem.Pipeline.Formats;

/// <summary>What a pixel's samples mean.</summary>
/// <param name="Channels">1 for grey or a palette's index, 2 for grey and alpha, 3 for RGB and 4 for RGBA.</param>
/// <param name="White">The greatest value of a channel.</param>
internal sealed record Colouring(int Channels, double White)
{
    /// <summary>Whether the channels are separate measurements, of any number, and no colour.</summary>
    public bool AreBands { get; init; }

    /// <summary>Whether the colours have already been multiplied by alpha.</summary>
    public bool IsPremultiplied { get; init; }

    /// <summary>Whether a fourth channel is something other than alpha.</summary>
    public bool HasSpareChannel { get; init; }

    /// <summary>Red, green, blue and alpha from 0 to 255, for each index in turn.</summary>
    public double[]? Palette { get; init; }

    /// <summary>The one colour that is transparent.</summary>
    public double[]? Key { get; init; }

    /// <summary>The value that marks an absent pixel.</summary>
    public double? NoData { get; init; }
}

/// <summary>Turns each pixel into one number: its brightness when laid over white.</summary>
internal sealed class Brightness(ElementReader samples, Colouring colours) : ElementReader
{
    private const int PaletteChannels = 4;
    private const double PaletteWhite = 255;

    private double[] buffer = [];
    private bool isColoured;
    private bool isTransparent;

    public override IEnumerable<string> Warnings =>
        new[]
        {
            isColoured ? "the picture has colours, which were read as their brightness." : null,
            isTransparent ? "the picture has transparent pixels, which were laid over white." : null,
            colours.HasSpareChannel
                ? "its fourth channel is not marked as alpha, and was left out; choose one with channel."
                : null,
        }.OfType<string>();

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override Error? Read(long start, Span<double> values)
    {
        var channels = colours.Channels;
        if (buffer.Length < values.Length * channels)
            buffer = new double[values.Length * channels];
        if (samples.Read(start * channels, buffer.AsSpan(0, values.Length * channels)) is { } fault)
            return fault;
        for (var i = 0; i < values.Length; i++)
        {
            var pixel = buffer.AsSpan(i * channels, channels);
            if (colours.NoData is { } mark && !pixel[..(channels < 3 ? 1 : 3)].ContainsAnyExcept(mark))
                values[i] = Absent.Mark;
            else if (colours.Palette is not { } palette)
                values[i] = OverWhite(pixel, colours.White);
            else if (pixel[0] >= 0 && PaletteChannels * pixel[0] < palette.Length)
                values[i] = OverWhite(palette.AsSpan(PaletteChannels * (int)pixel[0], PaletteChannels), PaletteWhite);
            else
                return Error.New("the picture is damaged: a pixel lies outside its palette.");
        }
        return null;
    }

    public override Error? Finish() => samples.Finish();

    protected override void Release() => samples.Dispose();

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private double OverWhite(ReadOnlySpan<double> colour, double white)
    {
        var isGrey = colour.Length < 3 || (colour[0] == colour[1] && colour[1] == colour[2]);
        var luma = isGrey ? colour[0] : 0.299 * colour[0] + 0.587 * colour[1] + 0.114 * colour[2];
        var alpha = colour.Length % 2 == 0 && !colours.HasSpareChannel ? colour[^1] / white : 1;
        if (colours.Key is { } key && colour.SequenceEqual(key))
            alpha = 0;
        isColoured |= !isGrey;
        isTransparent |= alpha != 1;
        if (isGrey && alpha == 1)
            return luma;
        var laid = (colours.IsPremultiplied ? luma : alpha * luma) + (1 - alpha) * white;
        return white == 1 ? laid : Math.Round(laid);
    }
}
