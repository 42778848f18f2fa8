using Cem.Domain;

namespace Cem.Pipeline.Formats.ProblemFiles;

/// <summary>Reads <c>cells</c> and <c>size</c>, and checks that the fields fit them.</summary>
internal static class GridKeys
{
    /// <summary>The grid, or null after a fault.</summary>
    /// <param name="root">The document.</param>
    /// <param name="fields">The components of κ, then the source; null for each that is at fault.</param>
    /// <param name="ranks">The number of ranks, each of which may hold the most nodes.</param>
    public static Grid? Read(Keyed root, IReadOnlyList<GivenField?> fields, int ranks)
    {
        var size = root["size"] is { } given ? ReadSize(given, fields) : null;
        var shape = fields.Select(field => field?.Shape).FirstOrDefault(found => found is not null);
        var hasZ = root["boundary"] is { } boundary && (boundary["zmin"] ?? boundary["zmax"]) is not null;
        var cells = root["cells"] is { } value
            ? ReadCells(value, size?.Length ?? shape?.Length ?? (hasZ ? 3 : 2), ranks)
            : shape;
        if (root["cells"] is null && shape is null && fields.All(field => field is not null))
            root.Findings.Faults.Add(
                Fault.At("cells", "missing; give the grid, such as cells = [100, 100], or read kappa from a file.")
            );
        if (cells is null)
            return null;
        foreach (var field in fields)
            if (field is not null)
                CheckFit(field, cells);
        if (size is null)
            return Grid.Unit([.. cells]);
        if (size.Length == cells.Length)
            return new([.. cells], [.. size]);
        root["size"]!.Refuse(
            $"it has {size.Length} lengths, but the grid of {Spelling.Shape(cells)} cells has {cells.Length} axes."
        );
        return null;
    }

    public static void CheckDimension(GivenField given, int? dimension)
    {
        if (dimension != 2)
            return;
        if (given.Field is FormulaField formula && (formula.Uses & Dependence.Z) != 0)
            given.Place.Refuse("the formula uses z, but the problem is two-dimensional.");
        if (given.Field is MappedField mapped && (mapped.Map.Uses & Dependence.Z) != 0)
            given.Place.Refuse("the map uses z, but the problem is two-dimensional.");
        if (given.Shape is { Length: 3 } shape)
            given.Place.Refuse(
                $"the file holds a volume of {Spelling.Shape(shape)}, but the problem is two-dimensional; take a section with slice = {{ z = 0 }}."
            );
    }

    private static double[]? ReadSize(Keyed value, IReadOnlyList<GivenField?> fields)
    {
        if (value.Is("file"))
            return StatedSize(value, fields);
        if (value.Node is not ListNode { Items.Count: 2 or 3 } list)
        {
            value.Expected("two or three lengths, such as [2.0, 1.0], or \"file\"");
            return null;
        }
        var lengths = new double[list.Items.Count];
        var axis = 0;
        foreach (var item in value.Items)
            lengths[axis++] = item.Positive() ?? 1;
        return lengths;
    }

    private static double[]? StatedSize(Keyed value, IReadOnlyList<GivenField?> fields)
    {
        if (fields.Contains(null))
            return null;
        var sizes = fields
            .Where(field => field!.Place.Key.StartsWith("kappa", StringComparison.Ordinal) && field.Size.Length > 0)
            .Select(field => field!.Size)
            .ToList();
        if (sizes.Count > 0 && sizes.TrueForAll(size => size.SequenceEqual(sizes[0])))
            return sizes[0];
        var cause =
            sizes.Count == 0 ? "kappa has no file that states its spacing" : "kappa's files state different sizes";
        value.Refuse($"{cause}; give the lengths, such as [2.0, 1.0].");
        return null;
    }

    private static int[]? ReadCells(Keyed value, int dimension, int ranks)
    {
        const string Forms = "two or three whole numbers, such as [100, 100]";
        var cells =
            value.Node is ListNode ? value.Wholes(2, 3, Forms)
            : value.Whole(Forms) is { } each ? (dimension == 3 ? [each, each, each] : [each, each])
            : null;
        if (cells is null)
            return null;
        var nodes = 1.0;
        foreach (var count in cells)
            nodes *= count + 1.0;
        if (Array.Exists(cells, count => count < 1))
            value.Expected("at least one cell along each axis");
        else if (nodes > Grid.MaximumNodes * ranks)
            value.Refuse(
                $"the grid is too large: its {Spelling.Number(nodes)} nodes need {Spelling.Number(Math.Round(nodes * 8e-9, 1))} GB of memory "
                    + $"for each vector, and the limit is {Grid.MaximumNodes} nodes for each MPI rank."
            );
        else
            return cells;
        return null;
    }

    private static void CheckFit(GivenField given, int[] cells)
    {
        CheckDimension(given, cells.Length);
        if (given.Shape is not { } shape || shape.Length > cells.Length)
            return;
        if (shape.Length < cells.Length)
            given.Place.Refuse(
                $"the file has two axes, but the problem has three; to repeat it along z, give shape = [{shape[0]}, {shape[1]}, 1]."
            );
        else if (!Divides(shape, cells))
            given.Place.Refuse(
                $"cells ({Spelling.Shape(cells)}) must be a multiple of the file's shape ({Spelling.Shape(shape)}) along each axis; "
                    + (
                        Divides([.. Enumerable.Reverse(shape)], cells)
                            ? "is the order of its axes right?"
                            : "change cells, or crop the file."
                    )
            );
    }

    private static bool Divides(int[] shape, int[] cells) =>
        !shape.Where((length, axis) => cells[axis] % length != 0).Any();
}
