namespace Cem.Pipeline.Formats.Report;

/// <summary>A line through points; it breaks at a value that the axes cannot show.</summary>
/// <param name="Label">Its name in the legend; empty to leave it out.</param>
/// <param name="X">The points' abscissas, in order.</param>
/// <param name="Y">Their ordinates.</param>
/// <param name="Colour">Any CSS colour.</param>
internal sealed record Curve(string Label, double[] X, double[] Y, string Colour)
{
    public const int UsualPoints = 1200;

    public bool IsBold { get; init; }
    public bool IsDashed { get; init; }
    public bool HasDots { get; init; }
    public bool HasLine { get; init; } = true;

    /// <summary>A longer curve keeps only the extremes of each stretch, so that its spikes still show.</summary>
    public int MostPoints { get; init; } = UsualPoints;
}

/// <summary>A line plot with a legend.</summary>
internal sealed record Chart(string Title, Axis X, Axis Y, Curve[] Curves)
{
    public const string Ink = "#111820";

    /// <summary>More dots than this would merge into a thick line.</summary>
    private const int MostDots = 40;

    private static readonly string[] Colours =
    [
        "#1f5fa8",
        "#d9661f",
        "#2c8a4b",
        "#a83a8f",
        "#8a6d1a",
        "#1aa3b5",
        "#c0362c",
        "#6b7480",
    ];

    public string Caption { get; init; } = "";

    /// <summary>The key to curves that are coloured by <see cref="Palette.Rising"/>.</summary>
    public Axis? Bar { get; init; }

    public static int DistinctColours => Colours.Length;

    public static string Colour(int index) => Colours[index % Colours.Length];

    /// <summary>A chart whose vertical axis holds all the curves.</summary>
    public static Chart Fitted(string title, Axis x, string label, bool logarithmic, params Curve[] curves) =>
        new(title, x, Axis.Over(label, logarithmic, Array.ConvertAll(curves, curve => curve.Y)).Padded(), curves);

    /// <summary>Dots over a count, such as the iterate.</summary>
    public static Curve Steps(string label, int colour, int first, int count, Func<int, double?> value)
    {
        var x = new double[count];
        var y = new double[count];
        for (var i = 0; i < count; i++)
        {
            x[i] = first + i;
            y[i] = value(i) ?? double.NaN;
        }
        return new(label, x, y, Colour(colour)) { HasDots = count <= MostDots };
    }

    public static Axis StepAxis(string label, int first, int count) =>
        Axis.Linear(label, first, first + count - 1, leastStep: 1).Padded();

    public string Figure()
    {
        var frame = new Frame(X, Y, Bar is null ? 340 : 290, 210) { Left = 72 };
        var data = frame.Grid() + string.Concat(Array.ConvertAll(Curves, curve => Draw(curve, frame)));
        var keys = Array.ConvertAll(Curves, curve => curve.Label == "" ? "" : Page.Key(curve.Colour, curve.Label));
        var svg = frame.Svg(Title, data, Bar is null ? "" : frame.Bar(Bar, Palette.Rising));
        return Page.Figure(Title, Caption, svg + Page.Legend(string.Concat(keys)));
    }

    private string Draw(Curve curve, Frame frame)
    {
        var line = new Pen();
        var dots = new Pen();
        var isDown = false;
        var stretch = curve.X.Length <= curve.MostPoints ? 1 : 2 * curve.X.Length / curve.MostPoints + 1;
        for (var start = 0; start < curve.X.Length; start += stretch)
        {
            var lowest = start;
            var highest = start;
            for (var i = start; i < Math.Min(start + stretch, curve.X.Length); i++)
            {
                lowest = curve.Y[i] < curve.Y[lowest] ? i : lowest;
                highest = curve.Y[i] > curve.Y[highest] ? i : highest;
            }
            Visit(Math.Min(lowest, highest));
            if (lowest != highest)
                Visit(Math.Max(lowest, highest));
        }
        const string Round = " stroke-linecap=\"round\" stroke-linejoin=\"round\"";
        var style = curve.IsDashed ? " stroke-dasharray=\"20 14\"" : Round;
        return (curve.HasLine ? Frame.Stroke(line.ToString(), curve.Colour, curve.IsBold ? 8 : 5, style) : "")
            + (curve.HasDots ? Frame.Stroke(dots.ToString(), curve.Colour, 26, Round) : "");

        void Visit(int i)
        {
            var wasDown = isDown;
            isDown = double.IsFinite(X.Fraction(curve.X[i]) + Y.Fraction(curve.Y[i]));
            if (!isDown)
                return;
            var x = frame.Across(curve.X[i]);
            var y = frame.Down(curve.Y[i]);
            line.Go(x, y, wasDown);
            // A stroke of no length with round ends is a dot.
            dots.Go(x, y, draws: false);
            dots.Go(x, y, draws: true);
        }
    }
}
