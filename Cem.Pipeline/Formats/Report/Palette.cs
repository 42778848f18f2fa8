namespace Cem.Pipeline.Formats.Report;

/// <summary>255 shades blended from a few colours, and one more for places that have no value.</summary>
internal sealed class Palette
{
    private const byte Blank = 255;

    private readonly byte[] colours = new byte[3 * 256];
    private string? bar;

    private Palette(params ReadOnlySpan<int> stops)
    {
        for (var shade = 0; shade < Blank; shade++)
        {
            var position = shade * (stops.Length - 1.0) / (Blank - 1);
            var below = Math.Min((int)position, stops.Length - 2);
            for (var channel = 0; channel < 3; channel++)
            {
                var shift = 16 - 8 * channel;
                var from = (stops[below] >> shift) & 255;
                var to = (stops[below + 1] >> shift) & 255;
                colours[3 * shade + channel] = (byte)(from + (to - from) * (position - below) + 0.5);
            }
        }
        colours[3 * Blank] = colours[3 * Blank + 1] = colours[3 * Blank + 2] = 255;
    }

    /// <summary>Dark to light at an even pace, so that it reads in grey and to the colour-blind.</summary>
    public static Palette Rising { get; } = new(0x2d1457, 0x3a4f92, 0x22858f, 0x3fb873, 0xf4e04a);

    /// <summary>Pale in the middle, for values of both signs.</summary>
    public static Palette Signed { get; } = new(0x1b4a94, 0x74a9d8, 0xf4f2ee, 0xee9c72, 0xa81c28);

    /// <summary>Grey for no, red for yes.</summary>
    public static Palette Binary { get; } = new(0xd9dee4, 0xc0362c);

    /// <summary>Every shade, the last on top, as a picture's address.</summary>
    public string Bar => bar ??= Ramp();

    public static byte Shade(double fraction) =>
        double.IsFinite(fraction) ? (byte)(Math.Clamp(fraction, 0, 1) * (Blank - 1) + 0.5) : Blank;

    public string Colour(double fraction) => "#" + Convert.ToHexStringLower(colours, 3 * Shade(fraction), 3);

    /// <summary>A picture of shades, bottom row first, as an address that holds the picture itself.</summary>
    public string Picture(int width, byte[] shades) =>
        "data:image/png;base64," + Convert.ToBase64String(Png.Encode(width, shades, colours));

    private string Ramp()
    {
        var shades = new byte[Blank];
        for (var shade = 0; shade < shades.Length; shade++)
            shades[shade] = (byte)shade;
        return Picture(1, shades);
    }
}
