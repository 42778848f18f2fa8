using Cem.Pipeline.Formats.Results;

namespace Cem.Pipeline.Formats.Report;

internal sealed record Tick(double Value, string Label);

/// <summary>A labelled range of values: an edge of a plot, or a colour bar.</summary>
internal sealed record Axis(string Label, double Low, double High, bool IsLogarithmic, Tick[] Ticks)
{
    /// <summary>A range this narrow, relative to its ends, is one value and its rounding.</summary>
    private const double Rounding = 1e-13;

    /// <summary>Near the end of the doubles, a range or a value this small cannot be divided into steps.</summary>
    private const double LeastRange = 1e-300;
    private const double LeastValue = 1e-280;

    /// <summary>In a range this narrow, relative to its ends, the ticks would differ in their last digits only.</summary>
    private const double NarrowRange = 1e-3;

    /// <summary>A tick may miss an end by this part of a step or of a decade.</summary>
    private const double TickSlack = 1e-9;
    private const double LogarithmicSlack = 1e-6;

    private const double NearlyADecade = 9.99;
    private const int MostLinearSteps = 6;
    private const int MostDecadeTicks = 7;

    /// <summary>The sizes that are written without an exponent.</summary>
    private const double LeastPlain = 1e-3;
    private const double GreatestPlain = 1e5;

    /// <summary>Ticks at round numbers; a single value stands in the middle.</summary>
    public static Axis Linear(string label, double low, double high, double leastStep = 0)
    {
        var size = Math.Max(Math.Abs(low), Math.Abs(high));
        if (high - low <= Rounding * size + LeastRange)
        {
            var half = size < LeastValue ? 1 : size / 2;
            return new(label, low - half, low + half, false, [new(low, Numbers.Format(low, "g4"))]);
        }
        var step = Math.Max(leastStep, RoundStep((high - low) / MostLinearSteps));
        // The label takes the part that all the ticks have in common.
        var offset = high - low < NarrowRange * size ? Math.Floor(low / step) * step : 0;
        var ticks = new List<Tick>();
        for (var i = Math.Ceiling(low / step - TickSlack); i <= high / step + TickSlack; i++)
            ticks.Add(new(i * step, Short((i - Math.Round(offset / step)) * step, offset == 0 ? size : high - low)));
        if (offset != 0)
            label += (offset > 0 ? " − " : " + ") + Numbers.Format(Math.Abs(offset), "g14");
        return new(label, low, high, false, ticks.ToArray());
    }

    /// <summary>Ticks at powers of ten; a range under one decade is linear, where those would be too few.</summary>
    public static Axis Logarithmic(string label, double low, double high)
    {
        if (low <= 0 || high < NearlyADecade * low)
            return Linear(label, low, high);
        var first = Math.Ceiling(Math.Log10(low) - TickSlack);
        var last = Math.Floor(Math.Log10(high) + TickSlack);
        var ticks = new List<Tick>();
        var stride = Math.Ceiling((last - first + 1) / MostDecadeTicks);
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
            if (value >= low * (1 - LogarithmicSlack) && value <= high * (1 + LogarithmicSlack))
                ticks.Add(new(value, Short(value, low < LeastPlain ? low : high)));
        }
    }

    /// <summary>The axis that holds these values. A logarithmic one passes over those that are not positive.</summary>
    public static Axis Over(string label, bool logarithmic, params ReadOnlySpan<double[]> values)
    {
        var low = double.MaxValue;
        var high = double.MinValue;
        foreach (var some in values)
        foreach (var value in some)
            if (double.IsFinite(value) && (!logarithmic || value > 0))
            {
                low = value < low ? value : low;
                high = value > high ? value : high;
            }
        if (low > high)
            return Linear(label, 0, 0);
        return logarithmic ? Logarithmic(label, low, high) : Linear(label, low, high);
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
            .Format(value, value is 0 or 1 || size is >= LeastPlain and < GreatestPlain ? "0.#######" : "0.####e0")
            .Replace('-', '−');
}
