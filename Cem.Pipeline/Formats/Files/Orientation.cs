using System.Globalization;
using System.Runtime.CompilerServices;
using LanguageExt;
using LanguageExt.Common;

namespace Cem.Pipeline.Formats;

/// <summary>A window on an array: element (i, j, k) is Values[Offset + i Strides[0] + j Strides[1] + k Strides[2]].</summary>
internal sealed record View(double[] Values, int Offset, int[] Shape, int[] Strides)
{
    /// <summary>A copy of the elements of a view with two or three axes, first axis fastest.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double[] ToArray()
    {
        var (layers, layerStride) = Shape.Length == 3 ? (Shape[2], Strides[2]) : (1, 0);
        var copy = new double[Shape[0] * Shape[1] * layers];
        var next = 0;
        for (var k = 0; k < layers; k++)
        for (var j = 0; j < Shape[1]; j++)
        for (var i = 0; i < Shape[0]; i++)
            copy[next++] = Values[Offset + i * Strides[0] + j * Strides[1] + k * layerStride];
        return copy;
    }
}

/// <summary>A view whose axes are x, y and perhaps z.</summary>
internal sealed record Oriented(View View, string Axes, string Description);

/// <summary>Applies <c>column</c>, <c>shape</c> and <c>axes</c>.</summary>
internal static class Orientation
{
    private sealed record FileIndex(int Axis, bool Reversed);

    public static Fin<Oriented> Apply(StoredArray stored, FieldFileOptions options)
    {
        if (options.Shape.Length is 1 or > 3 || options.Shape.Any(length => length < 1))
            return Error.New("shape must be [nx, ny] or [nx, ny, nz], each at least 1.");
        if (Column(stored, options.Column).Failed(out var array, out var error))
            return error;
        var given = options.Axes?.Count(char.IsLetter);
        var lengths = array.Shape.Length == given ? array.Shape : [.. array.Shape.Where(length => length > 1)];
        var isList = array.Shape.Count(length => length > 1) <= 1 && !(array.IsPicture && options.Shape.IsEmpty);
        if (options.Shape.IsEmpty && isList)
            return Error.New(
                $"it holds a flat list of {array.Values.Length} values; give shape = [nx, ny] or [nx, ny, nz]."
            );
        if (array.IsPicture && lengths.Length < 2)
            lengths = array.Shape;
        var rank = options.Shape.IsEmpty ? lengths.Length : options.Shape.Length;
        if (rank > 3)
            return Error.New($"the array has {rank} axes ({Spelling.Shape(lengths)}), but a field has two or three.");
        var axes = options.Axes ?? (rank == 3 ? "z" : "") + (array.IsPicture ? "-yx" : "yx");
        if (ParseAxes(axes, rank) is not { } indices)
            return Error.New(
                $"axes = \"{Spelling.Excerpt(axes)}\" does not fit an array of {rank} axes: name each of "
                    + $"{(rank == 3 ? "x, y and z" : "x and y")} once, slowest first, with - before any that is reversed."
            );
        axes = string.Concat(indices.Select(index => (index.Reversed ? "-" : "") + "xyz"[index.Axis]));
        if (!options.Shape.IsEmpty)
            return Reshape(array, [.. indices.Select(index => options.Shape[index.Axis])], isList)
                .Map(shaped => Orient(shaped, indices, axes));
        if (array is { IsText: true, Shape: [var rows, <= 9 and var columns] } && rows > 20 * columns && given is null)
            return Error.New(
                $"it has {rows} rows of only {columns} columns. If it is a list, give shape, and column to take just one; "
                    + "if it is the grid itself, say so with axes = \"yx\"."
            );
        return Orient(array with { Shape = lengths }, indices, axes);
    }

    // A text table gives its column itself, since it knows the headers.
    private static Fin<StoredArray> Column(StoredArray array, string? column)
    {
        if (column is null || array.IsText)
            return array;
        if (array is not { Shape: [var rows, var columns], IsPicture: false })
            return Error.New($"column needs a table, but this is {array.Format}, {Spelling.Shape(array.Shape)}.");
        if (!int.TryParse(column, CultureInfo.InvariantCulture, out var number) || number < 1 || number > columns)
            return Error.New($"column must be a number from 1 to {columns}.");
        var (offset, stride) = array.FirstIndexFastest ? ((number - 1) * rows, 1) : (number - 1, columns);
        var values = new View(array.Values, offset, [rows, 1], [stride, 0]).ToArray();
        return array with { Format = $"{array.Format}, column {number} of {columns}", Shape = [rows], Values = values };
    }

    private static Fin<StoredArray> Reshape(StoredArray array, int[] wanted, bool isList)
    {
        var count = wanted.Aggregate(1.0, (product, length) => product * length);
        int[] held = [.. array.Shape.Where(length => length > 1)];
        int[] needed = [.. wanted.Where(length => length > 1)];
        if (count != array.Values.Length)
            return Error.New(
                held is [var rows, var columns] && rows == count
                    ? $"it has {columns} columns of {rows} values; choose one with column = 1 to {columns}."
                    : $"shape asks for {count:F0} values, but it holds {array.Values.Length}."
            );
        if (isList)
            return array with { Shape = wanted, FirstIndexFastest = false };
        // Lines of another length merely wrap a list, but a transposed table would be scrambled.
        var transposed = held.SequenceEqual(Enumerable.Reverse(needed));
        if (held.SequenceEqual(needed) || (array.IsText && !transposed))
            return array with { Shape = wanted };
        return Error.New(
            $"it holds an array of {Spelling.Shape(held)}, but shape and axes ask for one of {Spelling.Shape(wanted)}. "
                + "Leave out shape, and name the array's indices with axes, such as axes = \"xy\"."
        );
    }

    private static FileIndex[]? ParseAxes(string axes, int rank)
    {
        List<FileIndex> indices = [];
        var reversed = false;
        foreach (var letter in axes.ToLowerInvariant().Where(letter => letter is not (' ' or ',')))
        {
            var axis = letter - 'x';
            if (letter == '-' && !reversed)
                reversed = true;
            else if (axis < 0 || axis >= rank || indices.Exists(index => index.Axis == axis))
                return null;
            else
            {
                indices.Add(new(axis, reversed));
                reversed = false;
            }
        }
        return indices.Count == rank && !reversed ? [.. indices] : null;
    }

    private static Oriented Orient(StoredArray array, FileIndex[] indices, string axes)
    {
        var (shape, strides) = (new int[indices.Length], new int[indices.Length]);
        var (offset, stride) = (0, 1);
        for (var place = 0; place < indices.Length; place++)
        {
            var position = array.FirstIndexFastest ? place : indices.Length - 1 - place;
            var (index, length) = (indices[position], array.Shape[position]);
            shape[index.Axis] = length;
            strides[index.Axis] = index.Reversed ? -stride : stride;
            offset += index.Reversed ? (length - 1) * stride : 0;
            stride *= length;
        }
        var cells = $"{Spelling.Shape(shape)} cells along {(shape.Length == 3 ? "x, y, z" : "x, y")}";
        return new(new(array.Values, offset, shape, strides), axes, $"axes \"{axes}\" gives {cells}");
    }
}
