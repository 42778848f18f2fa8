using LanguageExt;
using LanguageExt.Common;

namespace Cem.Pipeline.Formats;

internal readonly record struct TextRow(int Line, int Length);

/// <summary>The rows of numbers in a text file, some of which may label or count the others.</summary>
/// <param name="Values">Every number, in reading order.</param>
/// <param name="Rows">At least one row.</param>
/// <param name="HeaderNames">The number of names on the line above the first row.</param>
internal sealed record TextRows(double[] Values, TextRow[] Rows, int HeaderNames)
{
    private int Width => Rows[0].Length;

    private bool IsRectangular => Array.TrueForAll(Rows, row => row.Length == Width);

    public Fin<StoredArray> ToArray(string format, FieldFileOptions options)
    {
        // If shape accounts for every number, none of them is a label.
        var exact =
            !options.Shape.IsEmpty && options.Shape.Aggregate(1.0, (all, length) => all * length) == Values.Length;
        var (table, warnings) = exact ? (this, []) : WithoutLabels();
        if (!table.IsRectangular && options.Shape.IsEmpty)
        {
            var odd = Array.Find(table.Rows, row => row.Length != table.Width);
            return Error.New(
                $"line {odd.Line} has {odd.Length} values, but line {table.Rows[0].Line} has {table.Width}. "
                    + $"If the {table.Values.Length} values are a flat list, give shape."
            );
        }
        int[] shape = table.IsRectangular ? [table.Rows.Length, table.Width] : [table.Values.Length];
        var layout = table.IsRectangular
            ? $"{table.Rows.Length} rows of {table.Width}"
            : $"{table.Values.Length} values";
        return StoredArray.Of($"{format}, {layout} from line {table.Rows[0].Line}", shape, table.Values) with
        {
            IsText = true,
            Warnings = [.. warnings],
        };
    }

    private (TextRows Table, string[] Warnings) WithoutLabels()
    {
        if (Rows.Length < 2)
            return (this, []);
        var rest = new TextRows(Values[Width..], Rows[1..], Width);
        var first = Values[..Width];
        var givesSize =
            Width <= 3
            && Rows.Length > 2
            && first.All(double.IsInteger)
            && first.Aggregate((a, b) => a * b) == rest.Values.Length;
        if (givesSize && !IsRectangular)
            return (rest, [$"line {Rows[0].Line} was taken as the size of what follows, not as values."]);
        // Data frames number their columns and rows, and leave the corner empty.
        if (Rows.Length > 2 && Counts(first) && rest.HasIndexColumn)
            return (rest.WithoutFirstColumn(), []);
        if (HasIndexColumn)
            return (WithoutFirstColumn(), []);
        var advice = "If those are values, give shape.";
        if (
            Rows.Length > 2
            && Width >= 3
            && first[0] == 0
            && Counts(first)
            && IsRectangular
            && !Counts(rest.Values[..Width])
        )
            return (rest, [$"line {Rows[0].Line} counts from 0, and was taken as a header. {advice}"]);
        return (
            this,
            Rows.Length > 2 && Width > 1 && IsRectangular && Counts(FirstColumn)
                ? ["the first column counts the rows, but was read as values."]
                : []
        );
    }

    private double[] FirstColumn => [.. Enumerable.Range(0, Rows.Length).Select(row => Values[row * Width])];

    private bool HasIndexColumn =>
        Width > 1 && HeaderNames == Width - 1 && HeaderNames > 1 && IsRectangular && Counts(FirstColumn);

    private TextRows WithoutFirstColumn() =>
        new(
            [.. Values.Where((_, index) => index % Width != 0)],
            [.. Rows.Select(row => row with { Length = row.Length - 1 })],
            HeaderNames
        );

    private static bool Counts(double[] values) =>
        values[0] is 0 or 1 && !values.Where((value, index) => value != values[0] + index).Any();
}
