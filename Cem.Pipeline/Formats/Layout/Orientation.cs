using LanguageExt;
using LanguageExt.Common;

namespace Cem.Pipeline.Formats;

/// <summary>A view whose axes are x, y and perhaps z.</summary>
internal sealed record Oriented(View View, string Axes)
{
    public string Description =>
        $"axes \"{Axes}\" gives {Spelling.Shape(View.Shape)} cells along {(View.Rank == 3 ? "x, y, z" : "x, y")}";
}

/// <summary>Applies <c>shape</c> and <c>axes</c>.</summary>
internal static class Orientation
{
    private const int MostColumnsOfAList = 9;
    private const int LeastElongationOfAList = 20;

    public static Error? CheckShape(FieldFileOptions options) =>
        options.Shape.Length is 1 or > 3 || options.Shape.Any(length => length < 1)
            ? Error.New("shape must be [nx, ny] or [nx, ny, nz], each at least 1.")
            : null;

    public static Fin<Oriented> Apply(StoredArray array, FieldFileOptions options) =>
        options.Shape.IsEmpty ? AsStored(array, options.Axes) : AsGiven(array, options);

    private static Fin<Oriented> AsStored(StoredArray array, string? axes)
    {
        var squeezed = array.View.Squeeze();
        if (squeezed.Rank < 2 && !array.IsPicture)
            return Error.New(
                $"it holds a flat list of {squeezed.Count} values; give shape = [nx, ny] or [nx, ny, nz]."
            );
        var view = squeezed.Rank < 2 || array.View.Rank == axes?.Count(char.IsLetter) ? array.View : squeezed;
        if (view.Rank > 3)
            return Error.New(
                $"the array has {view.Rank} axes ({Spelling.Shape(view.Shape)}), but a field has two or three."
            );
        if (axes is null && IsLongAndNarrow(array))
            return Error.New(
                $"it has {array.Shape[0]} rows of only {array.Shape[1]} columns. If it is a list, give shape, and column to take just one; "
                    + "if it is the grid itself, say so with axes = \"yx\"."
            );
        return Order(axes, view, array.IsPicture).Map(order => Orient(view, order));
    }

    private static bool IsLongAndNarrow(StoredArray array) =>
        array is { IsText: true, IsPicture: false, IsPlacedByCoordinates: false, Shape: [var rows, var columns] }
        && columns <= MostColumnsOfAList
        && rows > LeastElongationOfAList * columns;

    private static Fin<Oriented> AsGiven(StoredArray array, FieldFileOptions options)
    {
        var own = array.View.Rank == options.Shape.Length ? array.View : array.View.Squeeze();
        var stated = own.Rank == options.Shape.Length ? own : StatedWithin(own, [.. options.Shape]);
        if (Order(options.Axes, stated, array.IsPicture).Failed(out var order, out var error))
            return error;
        var wanted = order.Arrange(options.Shape);
        return own.Shape.SequenceEqual(wanted)
            ? Orient(own, order)
            : Reshape(array, wanted, options.Count!.Value).Map(view => Orient(view, order));
    }

    /// <summary>What a plane says of its two axes, when <paramref name="shape"/> makes it one layer of a volume.</summary>
    private static View StatedWithin(View plane, int[] shape)
    {
        var thin = Array.IndexOf(shape, 1);
        if (plane.Rank != 2 || thin < 0)
            return View.LastFastest(shape);
        AxisRole[] roles = [AxisRole.X, AxisRole.Y, AxisRole.Z];
        AxisRole[] spanned = [.. roles.Where(role => role != roles[thin])];
        var order = AxisOrder.Stated(plane.Axes, isPicture: false);
        var named = plane
            .Axes.Select((axis, place) => axis with { Role = spanned[order.Indices[place].Axis] })
            .ToList();
        named.Insert(2 - thin, new(1, 0) { Role = roles[thin] });
        return plane with { Axes = [.. named] };
    }

    private static Fin<View> Reshape(StoredArray array, int[] wanted, double count)
    {
        var held = array.View.Squeeze();
        int[] needed = [.. wanted.Where(length => length > 1)];
        if (count != held.Count)
            return Error.New(
                held.Shape is [var rows, var columns] && rows == count
                    ? $"it has {columns} columns of {rows} values; choose one with column = 1 to {columns}."
                    : $"shape asks for {count:F0} values, but it holds {held.Count}."
            );
        if (held.Shape.SequenceEqual(needed))
            return Pad(held, wanted);
        // Lines of another length merely wrap a list, but a transposed table would be scrambled.
        var transposed = held.Shape.SequenceEqual(Enumerable.Reverse(needed));
        var wraps = array is { IsText: true, IsPicture: false, IsPlacedByCoordinates: false } && !transposed;
        if (held.Rank == 1 || wraps)
            return View.LastFastest(wanted, held.Axes[^1].Stride) with { Offset = held.Offset };
        return Error.New(
            $"it holds an array of {Spelling.Shape(held.Shape)}, but shape and axes ask for one of {Spelling.Shape(wanted)}. "
                + "Leave out shape, and name the array's indices with axes, such as axes = \"xy\"."
        );
    }

    /// <summary>The view with an axis of length one wherever <paramref name="lengths"/> has one.</summary>
    private static View Pad(View view, int[] lengths)
    {
        var axes = view.Axes;
        for (var place = 0; place < lengths.Length; place++)
            axes = lengths[place] == 1 ? axes.Insert(place, new(1, 0)) : axes;
        return view with { Axes = axes };
    }

    private static Fin<AxisOrder> Order(string? axes, View view, bool isPicture) =>
        axes is null ? AxisOrder.Stated(view.Axes, isPicture) : AxisOrder.Parse(axes, view.Rank);

    private static Oriented Orient(View view, AxisOrder order) => new(order.Orient(view), order.ToString());
}
