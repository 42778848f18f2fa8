using LanguageExt;

namespace Cem.Pipeline.Formats;

/// <summary>The points of a grid that the rows of a table name, each at most once.</summary>
/// <param name="Columns">The columns of x, y and perhaps z.</param>
/// <param name="Lines">For each of them, its different values in rising order.</param>
/// <param name="Cells">For each row, its point, with x fastest.</param>
internal sealed record Lattice(int[] Columns, double[][] Lines, int[] Cells)
{
    // Sums leave coordinates that should be equal apart by less than this share of their range.
    private const double Rounding = 1e-7;

    // With fewer of their grid's points, rows are scattered samples.
    private const double LeastFilling = 0.25;

    public int[] Shape => Array.ConvertAll(Lines, line => line.Length);

    public long Count => Lines.Aggregate(1L, (count, line) => count * line.Length);

    /// <summary>The value of <c>axes</c> that reads the rows as a flat list, if they are in any regular order.</summary>
    public string Order
    {
        get
        {
            int Index(int row, int axis) =>
                Cells[row] / Shape[..axis].Aggregate(1, (stride, length) => stride * length) % Lines[axis].Length;
            int FirstChange(int axis) =>
                Enumerable
                    .Range(0, Cells.Length)
                    .FirstOrDefault(row => Index(row, axis) != Index(0, axis), int.MaxValue);
            return string.Concat(
                Enumerable
                    .Range(0, Lines.Length)
                    .OrderByDescending(FirstChange)
                    .Select(axis => (Index(0, axis) > 0 ? "-" : "") + "xyz"[axis])
            );
        }
    }

    /// <summary>The columns that the names call x, y and perhaps z, or i, j and perhaps k; empty if there are none.</summary>
    public static int[] Named(string[] names)
    {
        int[] ByRole(params AxisRole[] roles) =>
            [
                .. roles
                    .Select(role => Array.FindIndex(names, name => CoordinateAxis.Role(name) == role))
                    .TakeWhile(index => index >= 0),
            ];
        int[] ByLetter() =>
            [
                .. "ijk"
                    .Select(letter =>
                        Array.FindIndex(names, name => name.Equals($"{letter}", StringComparison.OrdinalIgnoreCase))
                    )
                    .TakeWhile(index => index >= 0),
            ];
        return new[] { ByRole(AxisRole.X, AxisRole.Y, AxisRole.Z), ByLetter() }.FirstOrDefault(
            found => found.Length >= 2,
            []
        );
    }

    /// <summary>The lattice in the columns that are named as coordinates; null if they make none.</summary>
    public static Lattice? Find(double[][] columns, string[] names) => Find(columns, Named(names));

    /// <summary>The lattice in the first two of these columns, or else in all three. A column must be left for the values.</summary>
    public static Lattice? Find(double[][] columns, int[] candidates) =>
        Enumerable
            .Range(2, 2)
            .Where(rank => rank <= candidates.Length && rank < columns.Length)
            .Select(rank => Of(columns, candidates[..rank]))
            .FirstOrDefault(found => found is not null);

    public Fin<StoredArray> Place(string format, double[] rows)
    {
        if (Limits.Count(Count).Failed(out var count, out var error))
            return error;
        var values = new double[count];
        Array.Fill(values, Absent.Mark);
        for (var row = 0; row < rows.Length; row++)
            values[Cells[row]] = rows[row];
        var array = StoredArray.Of(
            $"{format}, placed by their coordinates",
            [.. Enumerable.Reverse(Shape)],
            values
        ) with
        {
            IsPlacedByCoordinates = true,
        };
        for (var axis = 0; axis < Lines.Length; axis++)
            array = CoordinateAxis.Apply(
                array,
                Lines.Length - 1 - axis,
                AxisRole.Unstated,
                Lines[axis],
                $"{"xyz"[axis]}"
            );
        return array;
    }

    private static Lattice? Of(double[][] columns, int[] chosen)
    {
        if (chosen.Any(column => !Array.TrueForAll(columns[column], double.IsFinite)))
            return null;
        var lines = Array.ConvertAll(chosen, column => Distinct(columns[column]));
        var cells = new int[columns[0].Length];
        if (LeastFilling * Limits.Product(lines.Select(line => (long)line.Length)) > cells.Length)
            return null;
        for (var axis = chosen.Length - 1; axis >= 0; axis--)
        for (var row = 0; row < cells.Length; row++)
        {
            var found = Array.BinarySearch(lines[axis], columns[chosen[axis]][row]);
            cells[row] = cells[row] * lines[axis].Length + (found >= 0 ? found : ~found - 1);
        }
        return cells.Distinct().Count() == cells.Length ? new(chosen, lines, cells) : null;
    }

    private static double[] Distinct(double[] coordinates)
    {
        var sorted = coordinates.Distinct().ToArray();
        Array.Sort(sorted);
        var apart = Rounding * (sorted[^1] - sorted[0]);
        return [.. sorted.Where((value, index) => index == 0 || value - sorted[index - 1] > apart)];
    }
}
