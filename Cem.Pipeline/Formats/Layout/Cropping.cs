using LanguageExt;
using LanguageExt.Common;

namespace Cem.Pipeline.Formats;

/// <summary>Applies <c>crop</c> and <c>slice</c>. Both count cells of the whole oriented array.</summary>
internal static class Cropping
{
    public static Fin<View> Apply(View view, FieldFileOptions options)
    {
        if (options.Slice is not { } slice)
            return Crop(view, options);
        var (axis, index) = slice;
        if (view.Rank != 3 || axis is < 0 or > 2)
            return Error.New(
                $"slice needs a volume and one of its axes, but the array is {Spelling.Shape(view.Shape)}."
            );
        if (index < 0 || index >= view.Shape[axis])
            return Error.New($"slice: {"xyz"[axis]} must be from 0 to {view.Shape[axis] - 1}, not {index}.");
        if (options.Crop.Length != 3)
            return Crop(view.Pick(axis, index), options);
        var (start, end) = options.Crop[axis];
        return index < start || index >= end
            ? Error.New($"slice: {"xyz"[axis]} = {index} lies outside the crop [{start}, {end}].")
            : Crop(view, options).Map(cropped => cropped.Pick(axis, index - start));
    }

    public static string Describe(FieldFileOptions options, View result) =>
        options switch
        {
            { Slice: var (axis, index) } => $"the section {"xyz"[axis]} = {index} has {Spelling.Shape(result.Shape)}; ",
            { Crop.IsEmpty: false } => $"cropped to {Spelling.Shape(result.Shape)}; ",
            _ => "",
        };

    private static Fin<View> Crop(View view, FieldFileOptions options)
    {
        if (!options.Crop.IsEmpty && options.Crop.Length != view.Rank)
            return Error.New($"crop needs one range for each of the {view.Rank} axes, not {options.Crop.Length}.");
        for (var axis = 0; axis < options.Crop.Length; axis++)
        {
            var (start, end) = options.Crop[axis];
            if (start < 0 || end <= start || end > view.Shape[axis])
                return Error.New(
                    $"crop: [{start}, {end}] along {"xyz"[axis]} is empty or reaches outside [0, {view.Shape[axis]}]."
                );
            view = view.Crop(axis, start, end);
        }
        return view;
    }
}
