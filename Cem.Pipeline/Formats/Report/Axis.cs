using Cem.Pipeline.Formats.Results;

namespace Cem.Pipeline.Formats.Report;

internal sealed record Tick(double Value, string Label);

/// <summary>A labelled range of values: an edge of a plot, or a colour bar.</summary>
internal sealed record Axis(string Label, double Low, double High, bool IsLogarithmic, Tick[] Ticks)
{
    /// <summary>Ticks at round numbers; a single value stands in the middle.</summary>
    public static Axis Linear(string label, double low, double high, double leastStep = 0)
    {
        var size = Math.Max(Math.Abs(low), Math.Abs(high));
        if (high - low <= 1e-13 * size + 1e-300)
        {
            var half = size < 1e-280 ? 1 : size / 2;
            return new(label, low - half, low + half, false, [new(low, Numbers.Format(low, "g4"))]);
        }
        var step = Math.Max(leastStep, RoundStep((high - low) / 6));
        // Where the ticks would differ in their last digits only, the label takes the common part.
        var offset = high - low < 1e-3 * size ? Math.Floor(low / step) * step : 0;
        var ticks = new List<Tick>();
        for (var i = Math.Ceiling(low / step - 1e-9); i <= high / step + 1e-9; i++)
            ticks.Add(new(i * step, Short((i - Math.Round(offset / step)) * step, offset == 0 ? size : high - low)));
        if (offset != 0)
            label += (offset > 0 ? " − " : " + ") + Numbers.Format(Math.Abs(offset), "g14");
        return new(label, low, high, false, ticks.ToArray());
    }

    /// <summary>Ticks at powers of ten; a range under one decade is linear, where those would be too few.</summary>
    public static Axis Logarithmic(string label, double low, double high)
    {
        if (low <= 0 || high < 9.99 * low)
            return Linear(label, low, high);
        var (first, last) = (Math.Ceiling(Math.Log10(low) - 1e-9), Math.Floor(Math.Log10(high) + 1e-9));
        var (ticks, stride) = (new List<Tick>(), Math.Ceiling((last - first + 1) / 7));
        if (last - first >= 2)
            for (var power = last; power >= first; power -= stride)
                Add(Math.Pow(10, power));
        else
            for (var power = first - 1; power <= last; power++)
            {
                Add(Math.Pow(10, power));
                Add(Math.Pow(10, power) * 2);
                Add(Math.Pow(10, power) * 5);
            }
        return new(label, low, high, true, ticks.ToArray());

        void Add(double value)
        {
            if (value >= low * 0.999999 && value <= high * 1.000001)
                ticks.Add(new(value, Short(value, low < 1e-3 ? low : high)));
        }
    }

    /// <summary>The axis that holds these values. A logarithmic one passes over those that are not positive.</summary>
    public static Axis Over(string label, bool logarithmic, params ReadOnlySpan<double[]> values)
    {
        var (low, high) = (double.MaxValue, double.MinValue);
        foreach (var some in values)
        foreach (var value in some)
            if (double.IsFinite(value) && (!logarithmic || value > 0))
                (low, high) = (value < low ? value : low, value > high ? value : high);
        return low > high ? Linear(label, 0, 0)
            : logarithmic ? Logarithmic(label, low, high)
            : Linear(label, low, high);
    }

    /// <summary>The same ticks with some room at both ends, so that no curve lies on the frame.</summary>
    public Axis Padded() => this with { Low = At(-0.05), High = At(1.05) };

    /// <summary>0 at the low end and 1 at the high end; not finite for a value that the axis cannot show.</summary>
    public double Fraction(double value) =>
        IsLogarithmic ? Math.Log(value / Low) / Math.Log(High / Low) : (value - Low) / (High - Low);

    /// <summary>The least of 1, 2 and 5 times a power of ten that is at least <paramref name="rough"/>.</summary>
    public static double RoundStep(double rough)
    {
        var power = Math.Pow(10, Math.Floor(Math.Log10(rough)));
        return power
            * (rough / power) switch
            {
                <= 1 => 1,
                <= 2 => 2,
                <= 5 => 5,
                _ => 10,
            };
    }

    private double At(double fraction) =>
        IsLogarithmic ? Low * Math.Pow(High / Low, fraction) : Low + fraction * (High - Low);

    /// <summary>The ticks of one axis share one notation, which <paramref name="size"/> picks.</summary>
    private static string Short(double value, double size) =>
        Numbers
            .Format(value, value is 0 or 1 || size is >= 1e-3 and < 1e5 ? "0.#######" : "0.####e0")
            .Replace('-', '−');
}
