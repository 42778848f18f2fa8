using System.Collections.Immutable;
using Cem.Domain;
using LanguageExt;
using LanguageExt.Common;

namespace Cem.Pipeline.Formats;

/// <summary>Reads a field from the bytes of an array, a scan, a picture, a reservoir deck or a table, gzipped or not.</summary>
/// <example><c>FieldFile.Read(bytes, "medium.npy", new() { Axes = "xy", Contrast = 1e3 })</c></example>
public static class FieldFile
{
    // A pass over more would take minutes.
    private const long MostSurveyedValues = 1L << 35;

    /// <summary>The field, or a fault that names the option that would settle it. The content decides the format.</summary>
    /// <param name="bytes">The whole file, which is not changed.</param>
    /// <param name="fileName">What messages call the file.</param>
    /// <param name="options">Which part of the file to take, and how to lay it out.</param>
    public static Fin<FieldFileContent> Read(byte[] bytes, string fileName, FieldFileOptions? options = null) =>
        Read(fileName, options ?? new(), chosen => FileFormats.Describe(InputFile.Of(bytes, fileName), chosen));

    /// <summary>The field of the array that <paramref name="describe"/> finds. Only the cells that are kept are read.</summary>
    internal static Fin<FieldFileContent> Read(
        string name,
        FieldFileOptions options,
        Func<FieldFileOptions, Fin<StoredArray>> describe
    )
    {
        if ((Orientation.CheckShape(options) ?? CellValues.Check(options)) is { } misuse)
            return Fault.At(name, misuse.Message);
        ValueMap? map = null;
        if (options.Map is not null && ValueMap.Parse(options.Map).Failed(out map, out var error))
            return Fault.At(name, $"map: {error.Message}");
        var content = StreamReading.Guard(() =>
            describe(options)
                .Bind(array => Selection.Apply(array, options))
                .Bind(array => WithPaletteResolved(array, options))
                .Bind(array => Load(name, array, options, map))
        );
        return content.Within(name);
    }

    private static Fin<FieldFileContent> Load(string name, StoredArray array, FieldFileOptions options, ValueMap? map)
    {
        if (
            Orientation.Apply(array, options).Failed(out var oriented, out var error)
            || Cropping.Apply(oriented.View, options).Failed(out var kept, out error)
        )
            return error;
        var share = LayerShare.AppliesTo(kept, options) ? options.Share : null;
        var read = share is null
            ? kept
            : kept.Crop(kept.Rank - 1, share.First(kept.Shape[^1]), share.End(kept.Shape[^1]));
        var where = share is null ? "" : $"{share.Describe(kept.Shape)}: ";
        if (Limits.Count([.. read.Shape.Select(length => (long)length)]).Failed(out var count, out error))
            return error;
        var values = GC.AllocateUninitializedArray<double>(count);
        if (Gathering.Fill(array.Open, read, values).Failed(out var found, out error))
            return error;
        var survey = Survey.Of(values);
        var cells = new CellValues(values, read.Shape, options);
        if (Threshold(array, count == array.View.Count ? survey : null, options).Failed(out var resolved, out error))
            return error;
        if (cells.Convert(survey, resolved.Threshold, map).Failed(out var field, out error))
            return share is null ? error : Error.New(where + error.Message);
        return new FieldFileContent(share?.Placed(field, kept.Shape) ?? field, kept, values.Seal())
        {
            Description =
                $"{name}: {array.Format}; {oriented.Description}; {Cropping.Describe(options, kept)}{where}{cells.Description}",
            Warnings = [.. array.Warnings.Concat(found).Concat(cells.Warnings).Select(warning => $"{name}: {warning}")],
            Resolved = resolved with { Axes = array.IsPlacedByCoordinates ? null : oriented.Axes, Name = array.Name },
        };
    }

    /// <summary>The options with the default threshold, which lies halfway across the uncropped array.</summary>
    private static Fin<FieldFileOptions> Threshold(StoredArray array, Survey? known, FieldFileOptions options)
    {
        if (options.Contrast is null || options.Threshold is not null)
            return options;
        if (array.View.Count > MostSurveyedValues)
            return Error.New($"the default threshold would need all its {array.View.Count} values; give threshold.");
        var whole = known ?? new Survey();
        if (
            known is null
            && Gathering.Visit(array.Open, array.View, (run, _, _) => whole.Add(run)).Failed(out _, out var error)
        )
            return error;
        return options with { Threshold = whole.Least <= whole.Greatest ? whole.Least / 2 + whole.Greatest / 2 : 0 };
    }

    // Segmentation tools store each label as an index, and the colours are only for show.
    private static Fin<StoredArray> WithPaletteResolved(StoredArray array, FieldFileOptions options)
    {
        if (array.OpenIndices is not { } indices)
            return array;
        if (options.Values.IsEmpty)
            return array.Noting("brightness");
        var labels = options.Values.Select(pair => pair.Label).ToHashSet();
        var allAreLabels = true;
        void Check(ReadOnlySpan<double> run, long place, long step)
        {
            for (var i = 0; i < run.Length && allAreLabels; i++)
                allAreLabels = labels.Contains(run[i]) || Absent.Is(run[i]);
        }
        return Gathering
            .Visit(indices, array.View, Check)
            .Map(_ =>
                allAreLabels ? array.Noting("palette indices") with { Open = indices } : array.Noting("brightness")
            );
    }
}

/// <summary>What was read from a file.</summary>
public sealed class FieldFileContent
{
    internal FieldFileContent(Field field, View view, ImmutableArray<double> values)
    {
        Field = field;
        Shape = [.. view.Shape];
        Values = values;
        Size = view.Axes.All(axis => axis.Spacing is not null)
            ? [.. view.Axes.Select(axis => axis.Length * axis.Spacing!.Value)]
            : [];
    }

    /// <summary>The pixels, stretched over the whole box.</summary>
    public Field Field { get; }

    /// <summary>The number of pixels along x, y and perhaps z.</summary>
    public ImmutableArray<int> Shape { get; }

    /// <summary>The lengths of the box that the pixels fill, in the file's own unit; empty if it states no spacing.</summary>
    public ImmutableArray<double> Size { get; }

    /// <summary>The format, shape, orientation and range, in one line. Show it, so that a misread cannot go unseen.</summary>
    public string Description { get; internal init; } = "";

    /// <summary>What was assumed and could be wrong.</summary>
    public ImmutableArray<string> Warnings { get; internal init; } = [];

    internal ImmutableArray<double> Values { get; }

    /// <summary>The options with their defaults filled in.</summary>
    internal FieldFileOptions Resolved { get; init; } = new();
}
