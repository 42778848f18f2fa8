using Cem.Pipeline.Formats.Results;

namespace Cem.Pipeline.Formats.Report;

/// <summary>How values become colours.</summary>
internal sealed record Colouring(Axis Axis, Palette Palette)
{
    /// <summary>Values of the other sign count once they reach this part of the greatest magnitude.</summary>
    private const double VisibleShare = 0.01;

    /// <summary>Pale at zero if the values have both signs, else dark to light.</summary>
    public static Colouring Linear(string label, params ReadOnlySpan<double[]> values)
    {
        var axis = Axis.Over(label, false, values);
        var reach = Math.Max(-axis.Low, axis.High);
        var lesser = Math.Min(-axis.Low, axis.High);
        return lesser > VisibleShare * reach && axis.Ticks.Length > 1
            ? new(Axis.Linear(label, -reach, reach), Palette.Signed)
            : new(axis, axis.Ticks is [{ Value: 0 }] ? Palette.Signed : Palette.Rising);
    }

    public static Colouring Logarithmic(string label, params ReadOnlySpan<double[]> values) =>
        new(Axis.Over(label, true, values), Palette.Rising);

    /// <summary>For counts, whose ticks are whole numbers.</summary>
    public static Colouring Counts(string label, int least, int most) =>
        new(Axis.Linear(label, least, most, leastStep: 1), Palette.Rising);

    /// <summary>For 0 and 1; it gets a legend and no bar.</summary>
    public static Colouring Activity { get; } =
        new(new("", 0, 1, false, [new(0, "free"), new(1, "active")]), Palette.Binary);
}

/// <summary>A picture of a field, with axes and a colour bar.</summary>
internal sealed record Map(string Title, Axis X, Axis Y, Raster Raster, Colouring Colouring)
{
    private const int Side = 272;
    private const int Thinnest = 110;
    private const int MostContours = 24;
    private const double ChartAspect = 0.76;

    public string Caption { get; init; } = "";

    public bool HasContours { get; init; }

    /// <summary>Markup to draw over the picture.</summary>
    public Func<Map, Frame, string>? Overlay { get; init; }

    /// <summary>Whether both axes are lengths, so that the picture should keep the rectangle's shape.</summary>
    public bool IsSpatial { get; init; } = true;

    /// <summary>One figure per plane, all in the same colours.</summary>
    public static string Figures(
        string title,
        Plane[] planes,
        Func<Plane, Raster> sample,
        Colouring colouring,
        string caption = "",
        bool contours = false
    ) =>
        string.Concat(
            Array.ConvertAll(planes, plane =>
                new Map(title + plane.Place, plane.X, plane.Y, sample(plane), colouring)
                {
                    Caption = caption,
                    HasContours = contours,
                }.Figure()
            )
        );

    public string Figure()
    {
        var aspect = IsSpatial ? (Y.High - Y.Low) / (X.High - X.Low) : ChartAspect;
        var (width, height) = aspect <= 1 ? (Side, Side * aspect) : (Side / aspect, (double)Side);
        var frame = new Frame(X, Y, Math.Max(Thinnest, (int)width), Math.Max(Thinnest, (int)height));
        var data = Image(frame) + Overlay?.Invoke(this, frame);
        var caption = Caption;
        if (HasContours && Colouring.Axis.Ticks.Length > 1)
        {
            var step = Axis.RoundStep((Colouring.Axis.High - Colouring.Axis.Low) / MostContours);
            var colour = Colouring.Palette == Palette.Signed ? "#1c2530" : "#fff";
            data += Frame.Stroke(Contours.Path(Raster, step, frame), colour, 3, " opacity=\".6\"");
            caption += $" Contours are {Numbers.General(step)} apart.";
        }
        if (Math.Min(width, height) < Thinnest)
            caption += " The axes are not to the same scale.";
        var markup =
            Colouring.Palette == Palette.Binary
                ? frame.Svg(Title, data) + Page.Legend(string.Concat(Array.ConvertAll(Colouring.Axis.Ticks, Key)))
                : frame.Svg(Title, data, frame.Bar(Colouring.Axis, Colouring.Palette));
        return Page.Figure(Title, caption.Trim(), markup);

        static string Key(Tick tick) => Page.Key(Palette.Binary.Colour(tick.Value), tick.Label);
    }

    public string Image(Frame frame)
    {
        var values = Raster.Values;
        var axis = Colouring.Axis;
        var shades = new byte[values.Length];
        for (var i = 0; i < shades.Length; i++)
            shades[i] = i > 0 && values[i] == values[i - 1] ? shades[i - 1] : Palette.Shade(axis.Fraction(values[i]));
        var width = frame.Width * Frame.Units;
        var height = frame.Height * Frame.Units;
        // A node's pixel is centred on the node, so the outer ones stand half outside the frame.
        var (left, top) = Raster.IsNodal ? (width / (2 * Raster.Width - 2), height / (2 * Raster.Height - 2)) : (0, 0);
        // Sharp pixels show cells as they are, but would drop whole rows of a picture that is finer than the page.
        var isSharp =
            (!Raster.IsNodal || Colouring.Palette == Palette.Binary) && Raster.Width <= frame.Width || !IsSpatial;
        return $"<image x=\"-{left}\" y=\"-{top}\" width=\"{width + 2 * left}\" height=\"{height + 2 * top}\" "
            + (isSharp ? "class=\"sharp\" " : "")
            + $"preserveAspectRatio=\"none\" href=\"{Colouring.Palette.Picture(Raster.Width, shades)}\"/>\n";
    }
}
