using LanguageExt;
using LanguageExt.Common;

namespace Cem.Pipeline.Formats;

/// <summary>A volume with one file for each layer along z. Only the first is looked at before it is needed.</summary>
internal static class SliceStack
{
    public static Fin<StoredArray> Describe(IReadOnlyList<InputFile> slices, FieldFileOptions options)
    {
        if (options.Shape is [_, _, var layers] && layers != slices.Count)
            return Error.New($"shape asks for {layers} layers, but there are {slices.Count} slices.");
        // Within a slice, the keys speak of its plane.
        var planar = options with
        {
            Shape = [.. options.Shape.Take(2)],
            Axes = options.Axes?.Replace("-z", "").Replace("z", ""),
        };
        Fin<StoredArray> Slice(int index) =>
            StreamReading
                .Guard(() => FileFormats.Describe(slices[index] with { IsSlice = true }, planar).Bind(AsPlane))
                .Within(slices[index].Name);
        if (Slice(0).Failed(out var first, out var error))
            return error;
        var length = 1 + first.View.Offset + first.View.Axes.Sum(axis => Math.Max(0, (axis.Length - 1) * axis.Stride));
        Error Unequal(int index, StoredArray odd) =>
            Error.New($"{slices[index].Name} is {Sketch(odd)}, but {slices[0].Name} is {Sketch(first)}.");
        OpenElements Joined(Func<StoredArray, OpenElements> way) =>
            (_, _) =>
                new JoinedElements(length, index =>
                    Slice(index)
                        .Bind<ElementReader>(array =>
                            Differs(array, first)
                                ? Unequal(index, array)
                                : new SliceElements(
                                    way(array)(0, length - 1),
                                    slices[index].Name,
                                    array.Warnings.Except(first.Warnings)
                                )
                        )
                );
        var layer = new ArrayAxis(slices.Count, length) { Role = AxisRole.Z };
        return first with
        {
            Format = $"{slices.Count} slices from {slices[0].Name} to {slices[^1].Name}, {first.Format}",
            View = first.View with { Axes = first.View.Axes.Insert(0, layer) },
            Open = Joined(array => array.Open),
            OpenIndices = first.OpenIndices is null ? null : Joined(array => array.OpenIndices ?? array.Open),
        };
    }

    private static Fin<StoredArray> AsPlane(StoredArray array)
    {
        var view = array.View.Rank > 2 ? array.View.Squeeze() : array.View;
        if (view.Axes.Count(axis => axis.Role is not (AxisRole.Channel or AxisRole.Frame)) > 2)
            return Error.New($"it is no slice, but holds a volume of {Spelling.Shape(view.Shape)}.");
        return array with { View = view };
    }

    private static bool Differs(StoredArray one, StoredArray other) =>
        one.Depth != other.Depth
        || one.View.Offset != other.View.Offset
        || !one
            .View.Axes.Select(axis => axis with { Spacing = null })
            .SequenceEqual(other.View.Axes.Select(axis => axis with { Spacing = null }));

    private static string Sketch(StoredArray array) =>
        $"{Spelling.Shape(Enumerable.Reverse(array.Shape))} ({array.Format})";

    /// <summary>Names the slice in its faults, and in the warnings that the first did not give.</summary>
    private sealed class SliceElements(ElementReader elements, string name, IEnumerable<string> ownWarnings)
        : ElementReader
    {
        public override IEnumerable<string> Warnings =>
            elements.Warnings.Concat(ownWarnings.Select(warning => $"{name}: {warning}"));

        public override Error? Read(long start, Span<double> values)
        {
            try
            {
                return Named(elements.Read(start, values));
            }
            catch (Exception exception) when (StreamReading.Explain(exception) is { } fault)
            {
                return Named(fault);
            }
        }

        public override Error? Finish() => Named(elements.Finish());

        protected override void Release() => elements.Dispose();

        private Error? Named(Error? fault) => fault is null ? null : Error.New($"{name}: {fault.Message}");
    }
}
