using System.Runtime.CompilerServices;
using LanguageExt;
using LanguageExt.Common;
using static Cem.Pipeline.Formats.Spelling;

namespace Cem.Pipeline.Formats;

/// <summary>The final values of a file's cells, x fastest, after <c>values</c> or <c>contrast</c> and <c>threshold</c>.</summary>
internal sealed record Phases(double[] Values, string Description, double? Threshold, string[] Warnings)
{
    public static Fin<Phases> Apply(View view, double[] uncropped, FieldFileOptions options)
    {
        if (options.Contrast is null && options.Threshold is not null)
            return Error.New("threshold needs contrast, the value of the phase at or above it.");
        if (options.Contrast is not null && !options.Values.IsEmpty)
            return Error.New("give either contrast or values, not both.");
        if (!double.IsFinite(options.Contrast ?? 0) || !double.IsFinite(options.Threshold ?? 0))
            return Error.New("contrast and threshold must be finite.");
        var values = view.ToArray();
        var (least, greatest, notFinite) = Survey(values);
        if (notFinite >= 0)
            return Error.New(
                $"cell {Cell(notFinite, view.Shape)} holds {Number(values[notFinite])}, which is not finite."
            );
        var range = $"values {Number(least)} to {Number(greatest)}";
        if (options.Contrast is { } contrast)
            return Split(values, contrast, options.Threshold ?? Halfway(uncropped), range);
        return options.Values.IsEmpty ? new Phases(values, range, null, []) : Label(values, view.Shape, options, range);
    }

    private static double Halfway(double[] values)
    {
        var (least, greatest, _) = Survey(values);
        return least / 2 + greatest / 2;
    }

    private static Phases Split(double[] values, double contrast, double threshold, string range)
    {
        var above = Replace(values, contrast, threshold);
        var share = Number(Math.Round(100.0 * above / values.Length, 2));
        return new(
            values,
            $"{range}; {Number(contrast)} in the {share}% at or above {Number(threshold)}, else 1",
            threshold,
            above > 0 && above < values.Length
                ? []
                : [$"threshold {Number(threshold)} leaves one phase only ({range})."]
        );
    }

    private static Fin<Phases> Label(double[] values, int[] shape, FieldFileOptions options, string range)
    {
        var meaning = new Dictionary<double, double>();
        foreach (var (label, value) in options.Values)
            if (!meaning.TryAdd(label, value))
                return Error.New($"values gives the label {Number(label)} twice.");
        for (var cell = 0; cell < values.Length; cell++)
        {
            if (!meaning.TryGetValue(values[cell], out var value))
                return Error.New(
                    FormattableString.Invariant(
                        $"cell {Cell(cell, shape)} holds {values[cell]}, which is not a label in values (it has {range})."
                    )
                );
            values[cell] = value;
        }
        var (least, greatest, _) = Survey(values);
        return new Phases(values, $"{range}, as labels of {Number(least)} to {Number(greatest)}", null, []);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static int Replace(double[] values, double contrast, double threshold)
    {
        var above = 0;
        for (var cell = 0; cell < values.Length; cell++)
        {
            above += values[cell] >= threshold ? 1 : 0;
            values[cell] = values[cell] >= threshold ? contrast : 1;
        }
        return above;
    }

    /// <summary>The range of the finite values, and the place of the first other one or −1.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static (double Least, double Greatest, int NotFinite) Survey(double[] values)
    {
        var (least, greatest, notFinite) = (double.PositiveInfinity, double.NegativeInfinity, -1);
        for (var cell = values.Length - 1; cell >= 0; cell--)
        {
            if (double.IsFinite(values[cell]))
                (least, greatest) = (Math.Min(least, values[cell]), Math.Max(greatest, values[cell]));
            else
                notFinite = cell;
        }
        return (least, greatest, notFinite);
    }

    private static string Cell(int index, int[] shape) =>
        $"({index % shape[0]}, {index / shape[0] % shape[1]}{(shape.Length == 3 ? $", {index / shape[0] / shape[1]}" : "")})";
}
