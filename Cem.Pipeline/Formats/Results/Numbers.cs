using System.Globalization;
using System.Runtime.CompilerServices;

namespace Cem.Pipeline.Formats.Results;

/// <summary>Numbers as text, the same in every locale.</summary>
internal static class Numbers
{
    /// <summary>The shortest text that reads back as the same double; empty where there is no number.</summary>
    public static string Exact(double? value) => Format(value, "R", "");

    /// <summary>Six digits, as the paper prints them.</summary>
    public static string Scientific(double? value) => Format(value, "0.00000e+00", "-");

    /// <summary>Three digits.</summary>
    public static string Rough(double? value) => Format(value, "0.00e+00", "-");

    public static string General(double? value) => Format(value, "g6", "-");

    public static string Seconds(double? value) => Format(value, "0.000", "-");

    public static string Whole(double? value) => Format(value, "0", "-");

    // Adding zero turns −0 into 0.
    public static string Format(double? value, string format, string absent = "") =>
        value is { } number && double.IsFinite(number)
            ? (number + 0.0).ToString(format, CultureInfo.InvariantCulture)
            : absent;

    public static bool TryRead(string text, out double value) =>
        double.TryParse(text, NumberStyles.Float, CultureInfo.InvariantCulture, out value) && double.IsFinite(value);

    /// <summary>The least and the greatest finite value; zeros if there is none.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static (double Least, double Greatest) Range(ReadOnlySpan<double> values)
    {
        var least = double.MaxValue;
        var greatest = double.MinValue;
        foreach (var value in values)
            if (double.IsFinite(value))
            {
                least = value < least ? value : least;
                greatest = value > greatest ? value : greatest;
            }
        return least <= greatest ? (least, greatest) : (0, 0);
    }
}
