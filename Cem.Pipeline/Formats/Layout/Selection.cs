using System.Globalization;
using LanguageExt;
using LanguageExt.Common;

namespace Cem.Pipeline.Formats;

/// <summary>Applies <c>frame</c>, <c>channel</c> and <c>column</c>, which leave one number for each cell.</summary>
internal static class Selection
{
    public static Fin<StoredArray> Apply(StoredArray array, FieldFileOptions options) =>
        Pick(array, AxisRole.Frame, options.Frame)
            .Bind(picked => Pick(picked, AxisRole.Channel, options.Channel))
            .Bind(picked => CheckTheRest(picked, options))
            .Bind(picked => Column(picked, options.Column));

    private static string Key(AxisRole role) => role == AxisRole.Frame ? "frame" : "channel";

    private static Fin<StoredArray> Pick(StoredArray array, AxisRole role, int? chosen)
    {
        var axis = array.View.Axes.ToList().FindIndex(candidate => candidate.Role == role);
        var count = axis < 0 ? 1 : array.Shape[axis];
        if (chosen < 1 || chosen > count)
            return Error.New(
                count == 1
                    ? $"{Key(role)} does not apply, as the file states only one ({array.Format})."
                    : $"{Key(role)} must be from 1 to {count}, not {chosen}."
            );
        if (axis < 0 || (chosen is null && count > 1))
            return array;
        var picked = array with { View = array.View.Pick(axis, (chosen ?? 1) - 1) };
        return count == 1 ? picked : picked.Noting($"{Key(role)} {chosen} of {count}");
    }

    // Many stacks call their layers frames or channels, so axes can overrule the file.
    private static Fin<StoredArray> CheckTheRest(StoredArray array, FieldFileOptions options)
    {
        var view = array.View.Squeeze();
        if (view.Axes.FirstOrDefault(axis => axis.Role is AxisRole.Frame or AxisRole.Channel) is not { } extra)
            return array;
        if (options.Axes?.Count(char.IsLetter) == view.Rank)
            return array;
        var key = Key(extra.Role);
        var choice = $"choose one with {key} = 1 to {extra.Length}";
        if (view.Rank == 3 && extra.Role == AxisRole.Frame && array.Name is null && options.Shape.IsEmpty)
            return array.Warn($"its {extra.Length} frames were taken as layers; if they are times, {choice}.");
        var otherwise = view.Rank == 3 ? ". If they are layers of a volume, say so with axes" : "";
        return Error.New($"it holds {extra.Length} {key}s ({Spelling.Shape(view.Shape)}); {choice}{otherwise}.");
    }

    // A text table gives its column itself, since it knows the headers.
    private static Fin<StoredArray> Column(StoredArray array, string? column)
    {
        if (column is null || array.IsText)
            return array;
        if (array is not { Shape: [_, var columns], IsPicture: false })
            return Error.New($"column needs a table, but this is {array.Format}, {Spelling.Shape(array.Shape)}.");
        if (!int.TryParse(column, CultureInfo.InvariantCulture, out var number) || number < 1 || number > columns)
            return Error.New($"column must be a number from 1 to {columns}.");
        return array.Noting($"column {number} of {columns}") with { View = array.View.Pick(1, number - 1) };
    }
}
