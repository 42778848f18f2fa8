using System.Runtime.CompilerServices;
using Cem.Domain;
using LanguageExt;
using LanguageExt.Common;
using static Cem.Pipeline.Formats.Spelling;

namespace Cem.Pipeline.Formats;

/// <summary>
/// Applies <c>values</c> or <c>contrast</c>, then <c>map</c>, and fills the cells that are <c>missing</c>. It works in place on
/// the one array that becomes the field, in which a missing cell stays NaN until the end.
/// </summary>
internal sealed class CellValues(double[] values, int[] shape, FieldFileOptions options)
{
    private const int BlockLength = 1 << 14;

    private readonly List<string> steps = [];

    /// <summary>What was read and what became of it, for the user.</summary>
    public string Description => string.Join("; ", steps);

    public List<string> Warnings { get; } = [];

    // For a gap, inf means "never touches" whichever way the bound goes.
    private double MissingValue =>
        (options.Use, options.Missing) switch
        {
            (FieldUse.LowerGap, null or double.PositiveInfinity) => double.NegativeInfinity,
            (FieldUse.Gap, null) => double.PositiveInfinity,
            (_, var given) => given ?? 0,
        };

    /// <summary>The fault in the keys themselves, or null.</summary>
    public static Error? Check(FieldFileOptions options)
    {
        if (options.Contrast is null && options.Threshold is not null)
            return Error.New("threshold needs contrast, the value of the phase at or above it.");
        if (options.Contrast is not null && !options.Values.IsEmpty)
            return Error.New("give either contrast or values, not both.");
        if (!double.IsFinite(options.Contrast ?? 0) || !double.IsFinite(options.Threshold ?? 0))
            return Error.New("contrast and threshold must be finite.");
        return double.IsNaN(options.Missing ?? 0) ? Error.New("missing must be a number.") : null;
    }

    /// <summary>The field. <paramref name="threshold"/> is given exactly if there is a contrast.</summary>
    public Fin<Field> Convert(Survey survey, double? threshold, ValueMap? map)
    {
        steps.Add($"values {survey.Range}");
        var missing = survey.Marked + survey.Undefined;
        if (CheckStored(survey, map) is { } unusable)
            return unusable;
        if (threshold is { } level)
            Split(level, values.Length - missing, survey);
        if (!options.Values.IsEmpty && Label(survey) is { } unlabelled)
            return unlabelled;
        if (map is { UsesOnlyValue: true } && Map(map) is { } undefined)
            return undefined;
        if (missing > 0)
            steps.Add($"{missing} {(missing == 1 ? "cell is" : "cells are")} absent, and {Fate()}");
        var pixels = new PixelField([.. shape], values.Seal());
        if (map is { UsesOnlyValue: false })
        {
            steps.Add($"mapped by {Excerpt(options.Map!)}");
            return new MappedField(pixels, map, MissingValue);
        }
        if (missing > 0)
            FillMissing();
        return pixels;
    }

    private string Fate() =>
        options.Use switch
        {
            FieldUse.Conductivity when MissingValue == 0 => "void",
            _ when options.IsGap && double.IsInfinity(MissingValue) => "out of contact",
            _ => $"given {Number(MissingValue)}",
        };

    private Error? CheckStored(Survey survey, ValueMap? map)
    {
        const string Advice = "give such cells a value with missing";
        if (survey.Undefined > 0 && options.Missing is null)
            return First(value => double.IsNaN(value) && !Absent.Is(value), $"which is not finite; {Advice}.");
        if (survey.Marked > 0 && options is { Missing: null, Use: FieldUse.Other })
            return Error.New($"it marks {survey.Marked} cells as absent; {Advice}.");
        // The logarithm of a void is infinite, and so is a gap that never closes.
        var mayBeInfinite = options.Contrast is null && (map is not null || options.IsGap);
        return survey.Infinite > 0 && !mayBeInfinite ? First(double.IsInfinity, "which is not finite.") : null;
    }

    private Error First(Predicate<double> isWrong, string complaint)
    {
        var cell = Array.FindIndex(values, isWrong);
        return Error.New($"cell {Cell(cell)} holds {Number(values[cell])}, {complaint}");
    }

    private void Split(double threshold, long present, Survey survey)
    {
        var contrast = options.Contrast!.Value;
        var above = Replace(values, contrast, threshold);
        var share = Number(Math.Round(100.0 * above / values.Length, 2));
        steps.Add($"{Number(contrast)} in the {share}% at or above {Number(threshold)}, else 1");
        if (above == 0 || above == present)
            Warnings.Add($"threshold {Number(threshold)} leaves one phase only (values {survey.Range}).");
    }

    // Phases alternate at random, so the loop has no branch on them.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static int Replace(double[] values, double contrast, double threshold)
    {
        ReadOnlySpan<double> phases = [1, contrast];
        var above = 0;
        foreach (ref var value in values.AsSpan())
        {
            var phase = value >= threshold ? 1 : 0;
            above += phase;
            if (!double.IsNaN(value))
                value = phases[phase];
        }
        return above;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Error? Label(Survey survey)
    {
        var meaning = new Dictionary<double, double>();
        foreach (var (label, value) in options.Values)
            if (!meaning.TryAdd(label, value))
                return Error.New($"values gives the label {Number(label)} twice.");
        for (var cell = 0; cell < values.Length; cell++)
        {
            if (meaning.TryGetValue(values[cell], out var value))
                values[cell] = value;
            else if (!double.IsNaN(values[cell]))
                return Error.New(
                    FormattableString.Invariant(
                        $"cell {Cell(cell)} holds {values[cell]}, which is not a label in values (it has values {survey.Range})."
                    )
                );
        }
        steps[^1] += $", as labels of {Survey.Of(values).Range}";
        return null;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private Error? Map(ValueMap map)
    {
        var converted = new double[Math.Min(BlockLength, values.Length)];
        for (var start = 0; start < values.Length; start += BlockLength)
        {
            var block = values.AsSpan(start, Math.Min(BlockLength, values.Length - start));
            block.CopyTo(converted);
            map.Convert(converted.AsSpan(0, block.Length));
            for (var i = 0; i < block.Length; i++)
            {
                if (double.IsNaN(block[i]))
                    continue;
                if (double.IsNaN(converted[i]) || (double.IsInfinity(converted[i]) && !options.IsGap))
                    return Error.New(
                        $"map gives {Number(converted[i])} for the {Number(block[i])} in cell {Cell(start + i)}, which is not finite."
                    );
                block[i] = converted[i];
            }
        }
        steps.Add($"mapped to {Survey.Of(values).Range}");
        return null;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void FillMissing()
    {
        var filling = MissingValue;
        foreach (ref var value in values.AsSpan())
            if (double.IsNaN(value))
                value = filling;
    }

    private string Cell(int index) =>
        $"({index % shape[0]}, {index / shape[0] % shape[1]}{(shape.Length == 3 ? $", {index / shape[0] / shape[1]}" : "")})";
}
