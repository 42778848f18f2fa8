using System.Text;

namespace Cem.Pipeline.Formats.Report;

/// <summary>
/// The axes of a plot, in SVG. The plots are drawn by hand because every run writes a report, and OxyPlot needs
/// 0.2 s of processor time for its first ten plots: as much as the solve of a small problem.
/// </summary>
/// <param name="X">The horizontal axis.</param>
/// <param name="Y">The vertical axis.</param>
/// <param name="Width">The width of the data area, in pixels.</param>
/// <param name="Height">Its height.</param>
internal sealed record Frame(Axis X, Axis Y, int Width, int Height)
{
    /// <summary>Inside the data area lengths are whole numbers of this part of a pixel, which keeps paths short.</summary>
    public const int Units = 4;

    private const int FigureWidth = 432;
    private const int Top = 10;
    private const int Bottom = 40;
    private const int BarWidth = 12;

    /// <summary>The room for the vertical axis; what the width leaves on the right is for a colour bar.</summary>
    public int Left { get; init; } = 64;

    public int Across(double x) => (int)Math.Round(X.Fraction(x) * Width * Units);

    /// <summary>A point far outside the axes is drawn nearer, where it is still out of sight.</summary>
    public int Down(double y) => (int)Math.Round((1 - Math.Clamp(Y.Fraction(y), -99, 99)) * Height * Units);

    /// <summary>The whole picture: the data are clipped to the axes, and what stands beside them is not.</summary>
    public string Svg(string title, string data, string beside = "")
    {
        var svg = new StringBuilder(
            $"""
            <svg role="img" aria-label="{Page.Escape(title)}" viewBox="0 0 {FigureWidth} {Top + Height + Bottom}">
            <svg x="{Left}" y="{Top}" width="{Width}" height="{Height}" viewBox="0 0 {Width * Units} {Height * Units}">
            {data}</svg>

            """
        );
        var marks = $"M{Left} {Top}h{Width}v{Height}H{Left}z";
        var floor = Top + Height;
        var longest = 0;
        foreach (var tick in X.Ticks)
            longest = Math.Max(longest, tick.Label.Length);
        var stride = Math.Max(1, (int)Math.Ceiling((7.0 * longest + 6) * (X.Ticks.Length - 1) / Width));
        for (var i = 0; i < X.Ticks.Length; i++)
        {
            var x = Left + Across(X.Ticks[i].Value) / Units;
            marks += $"M{x} {floor}v4";
            if (i % stride == 0)
                svg.Append(Text(x, floor + 17, "middle", X.Ticks[i].Label));
        }
        svg.Append(Stroke(marks)).Append(Text(Left + Width / 2, floor + 34, "middle", X.Label));
        return svg.Append(Upright(Y, Left, -1)).Append(beside).Append("</svg>\n").ToString();
    }

    /// <summary>A colour bar to the right of the data area.</summary>
    public string Bar(Axis axis, Palette palette)
    {
        var left = Left + Width + 10;
        return $"<image x=\"{left}\" y=\"{Top}\" width=\"{BarWidth}\" height=\"{Height}\" "
            + $"preserveAspectRatio=\"none\" href=\"{palette.Bar}\"/>"
            + Stroke($"M{left} {Top}h{BarWidth}v{Height}H{left}z")
            + Upright(axis, left + BarWidth, 1);
    }

    /// <summary>Faint lines at the ticks, to go under the data.</summary>
    public string Grid()
    {
        var path = "";
        foreach (var tick in X.Ticks)
            path += $"M{Across(tick.Value)} 0v{Height * Units}";
        foreach (var tick in Y.Ticks)
            path += $"M0 {Down(tick.Value)}h{Width * Units}";
        return Stroke(path, "#e6eaee", Units);
    }

    public static string Stroke(string path, string colour = "#4d5966", int width = 1, string more = "") =>
        $"<path fill=\"none\" stroke=\"{colour}\" stroke-width=\"{width}\"{more} d=\"{path}\"/>\n";

    /// <summary>The ticks and label of a vertical axis at <paramref name="x"/>, facing left (−1) or right (1).</summary>
    private string Upright(Axis axis, int x, int facing)
    {
        var marks = "";
        var labels = "";
        var longest = 0;
        foreach (var tick in axis.Ticks)
        {
            var y = Top + (int)Math.Round((1 - axis.Fraction(tick.Value)) * Height);
            marks += $"M{x} {y}H{x + 4 * facing}";
            labels += Text(x + 7 * facing, y + 4, facing < 0 ? "end" : "start", tick.Label);
            longest = Math.Max(longest, tick.Label.Length);
        }
        var middle = Top + Height / 2;
        var distance = 7 * longest + 16;
        var at = facing < 0 ? Math.Max(11, x - distance) : Math.Min(FigureWidth - 4, x + distance + 8);
        // A lone letter reads better upright.
        var turn = axis.Label.Length > 1 ? $" transform=\"rotate(270 {at} {middle})\"" : "";
        return Stroke(marks) + labels + Text(at, middle, "middle", axis.Label, turn);
    }

    private static string Text(int x, int y, string anchor, string text, string more = "") =>
        $"<text x=\"{x}\" y=\"{y}\" text-anchor=\"{anchor}\"{more}>{Page.Escape(text)}</text>";
}
