using System.Collections.Immutable;

namespace Cem.Pipeline.Formats;

/// <summary>What a file says that an index means.</summary>
internal enum AxisRole
{
    Unstated,
    X,
    Y,
    Z,
    Channel,
    Frame,
}

/// <summary>One index of an array. A step along it moves by <paramref name="Stride"/> elements of the file.</summary>
internal sealed record ArrayAxis(int Length, long Stride)
{
    public AxisRole Role { get; init; }

    /// <summary>Whether the file says that the coordinate falls as the index rises.</summary>
    public bool Descends { get; init; }

    /// <summary>The size of a cell, if the file states it.</summary>
    public double? Spacing { get; init; }
}

/// <summary>A window on a file's elements: index (i, j, …) is element Offset + i Axes[0].Stride + j Axes[1].Stride + ….</summary>
internal sealed record View(long Offset, ImmutableArray<ArrayAxis> Axes)
{
    public int[] Shape => [.. Axes.Select(axis => axis.Length)];

    public int Rank => Axes.Length;

    public long Count => Axes.Aggregate(1L, (count, axis) => count * axis.Length);

    /// <summary>The order of C and NumPy.</summary>
    public static View LastFastest(int[] shape, long stride = 1)
    {
        var axes = new ArrayAxis[shape.Length];
        for (var axis = shape.Length - 1; axis >= 0; axis--)
        {
            axes[axis] = new(shape[axis], stride);
            stride *= shape[axis];
        }
        return new(0, [.. axes]);
    }

    /// <summary>The order of Fortran and MATLAB.</summary>
    public static View FirstFastest(int[] shape) =>
        new(0, [.. Enumerable.Reverse(LastFastest([.. Enumerable.Reverse(shape)]).Axes)]);

    /// <summary>Cells with x fastest and their channels together; the arguments list x, y and z in that order.</summary>
    public static View OfVoxels(int[] cells, IReadOnlyList<double?> spacing, int channels = 1)
    {
        var view = LastFastest([.. Enumerable.Reverse(cells)], channels);
        for (var axis = 0; axis < Math.Min(cells.Length, spacing.Count); axis++)
            view = view.Spaced(cells.Length - 1 - axis, spacing[axis])
                .Change(cells.Length - 1 - axis, old => old with { Descends = spacing[axis] < 0 });
        return channels == 1 ? view : view with { Axes = view.Axes.Add(new(channels, 1) { Role = AxisRole.Channel }) };
    }

    public View Change(int axis, Func<ArrayAxis, ArrayAxis> change) =>
        this with
        {
            Axes = Axes.SetItem(axis, change(Axes[axis])),
        };

    /// <summary>States the size of the cells along an axis, unless it is no length.</summary>
    public View Spaced(int axis, double? spacing) =>
        spacing is { } size && double.IsNormal(size)
            ? Change(axis, old => old with { Spacing = Math.Abs(size) })
            : this;

    public View Crop(int axis, int start, int end) =>
        new(Offset + start * Axes[axis].Stride, Axes.SetItem(axis, Axes[axis] with { Length = end - start }));

    /// <summary>The section at one index, which has an axis fewer.</summary>
    public View Pick(int axis, int index) => new(Offset + index * Axes[axis].Stride, Axes.RemoveAt(axis));

    public View Reverse(int axis)
    {
        var old = Axes[axis];
        return new(Offset + (old.Length - 1) * old.Stride, Axes.SetItem(axis, old with { Stride = -old.Stride }));
    }

    /// <summary>Without the axes of length one.</summary>
    public View Squeeze() => this with { Axes = Axes.RemoveAll(axis => axis.Length == 1) };
}
