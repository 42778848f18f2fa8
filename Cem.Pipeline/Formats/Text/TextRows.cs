using LanguageExt;
using LanguageExt.Common;

namespace Cem.Pipeline.Formats;

internal readonly record struct TextRow(int Line, int Length);

/// <summary>The rows of numbers in a text file, some of which may label or count the others.</summary>
/// <param name="Values">Every number, in reading order.</param>
/// <param name="Rows">At least one row.</param>
internal sealed record TextRows(double[] Values, TextRow[] Rows)
{
    /// <summary>The cells of the line above the first row.</summary>
    public string[] Names { get; init; } = [];

    /// <summary>The fault of the first cell, if it is a word and so NaN here. It can only head the labels of the rows.</summary>
    public Error? Corner { get; init; }

    public string?[] Warnings { get; init; } = [];

    /// <summary>The labels of the rows and of the columns, if they are coordinates.</summary>
    private double[][] Coordinates { get; init; } = [];

    private int Width => Rows[0].Length;

    private bool IsRectangular => Array.TrueForAll(Rows, row => row.Length == Width);

    private double[] FirstRow => Values[..Width];

    private TextRows Rest => this with { Values = Values[Width..], Rows = Rows[1..], Corner = null };

    public Fin<StoredArray> ToArray(string format, FieldFileOptions options)
    {
        // If shape accounts for every number, none of them is a label.
        if (options.Count == Values.Length)
            return Corner ?? AsStored(format, options);
        var table = WithoutLabels(options);
        var plain = table.Corner ?? table.AsStored(format, options);
        string[] names = Names.Length == Width ? Names : [];
        return IsRectangular && Corner is null && CoordinateTable.IsPossible(Rows.Length, Width, names)
            ? new CoordinateTable([.. Enumerable.Range(0, Width).Select(Column)], names, format).Place(
                plain,
                null,
                options
            )
            : plain.Map(array =>
                array.Warn(
                    Lattice.Named(names).Length > 0
                        ? "its columns are headed as coordinates, but were read as values."
                        : null
                )
            );
    }

    private static bool Counts(double[] values) =>
        values[0] is 0 or 1 && !values.Where((value, index) => value != values[0] + index).Any();

    private static bool IsEven(double[] values) => values.Length >= 3 && CoordinateAxis.Step(values) is not null;

    public static bool IsMonotone(double[] values) =>
        values.Zip(values.Skip(1), (one, next) => next.CompareTo(one)).Distinct().ToArray() is [1 or -1]
        && !values.Any(double.IsNaN);

    private double[] Column(int column) =>
        [.. Enumerable.Range(0, Rows.Length).Select(row => Values[row * Width + column])];

    /// <summary>Whether these are whole numbers in even steps, in a table that has fractions.</summary>
    private bool StandsOut(double[] labels) =>
        (Counts(labels) || IsEven(labels))
        && labels.All(double.IsInteger)
        && Values.Any(value => double.IsFinite(value) && !double.IsInteger(value));

    private TextRows Warn(string warning) => this with { Warnings = [.. Warnings, warning] };

    private Fin<StoredArray> AsStored(string format, FieldFileOptions options)
    {
        if (!IsRectangular && options.Shape.IsEmpty)
        {
            var odd = Array.Find(Rows, row => row.Length != Width);
            return Error.New(
                $"line {odd.Line} has {odd.Length} values, but line {Rows[0].Line} has {Width}. "
                    + $"If the {Values.Length} values are a flat list, give shape."
            );
        }
        var layout = IsRectangular ? $"{Rows.Length} rows of {Width}" : $"{Values.Length} values";
        var array = StoredArray.Of(
            $"{format}, {layout} from line {Rows[0].Line}",
            IsRectangular ? [Rows.Length, Width] : [Values.Length],
            Values
        );
        foreach (var (axis, coordinates) in Coordinates.Index())
            array = CoordinateAxis.Apply(
                array,
                axis,
                AxisRole.Unstated,
                coordinates,
                axis == 0 ? "its rows" : "its columns"
            );
        return (array with { IsText = true }).Warn(Warnings.Where(warning => warning is not ""));
    }

    private TextRows WithoutLabels(FieldFileOptions options)
    {
        if (Rows.Length < 2)
            return this;
        var first = FirstRow;
        var rest = Rest;
        var givesSize =
            Width <= 3
            && Rows.Length > 2
            && first.All(double.IsInteger)
            && first.Aggregate((a, b) => a * b) == rest.Values.Length;
        if (givesSize && !IsRectangular)
            return rest.Warn($"line {Rows[0].Line} was taken as the size of what follows, not as values.");
        if (Rows.Length > 2 && rest.IsRectangular && WithoutFrame(first, rest) is { } framed)
            return framed;
        if (!IsRectangular)
            return this;
        // Gnuplot and NumPy put a number in the corner of such a frame.
        if (
            Rows.Length > 3
            && IsEven(first[1..])
            && IsEven(rest.Column(0))
            && !IsEven(rest.FirstRow[1..])
            && !IsEven(rest.Column(1))
            && !IsEven(first)
        )
            return Warn(
                $"line {Rows[0].Line} and the first column could be coordinates, but were read as values. If they are, crop them away."
            );
        if (Width > 2 && Names.Count(name => name.Length > 0) == Width - 1 && Counts(Column(0)))
            return WithoutFirstColumn();
        return WithoutHeader(first, rest, options) ?? WithFirstColumnChecked(options);
    }

    // Data frames label their columns and rows, and leave the corner empty or name the rows in it.
    private TextRows? WithoutFrame(double[] first, TextRows rest)
    {
        var across = rest.Width == Width && double.IsNaN(first[0]) ? first[1..] : first;
        var down = rest.Column(0);
        if (across.Length != rest.Width - 1 || !IsMonotone(across) || !IsMonotone(down))
            return null;
        var inner = rest.WithoutFirstColumn() with { Coordinates = [down, across] };
        if (Counts(across) && Counts(down))
            return inner;
        return IsEven(across) && IsEven(down)
            ? inner.Warn($"line {Rows[0].Line} and the first column were taken as coordinates.")
            : null;
    }

    private TextRows? WithoutHeader(double[] first, TextRows rest, FieldFileOptions options)
    {
        var line = Rows[0].Line;
        var looksLikeLabels =
            Width > 1 && (StandsOut(first) || (Width >= 3 && Counts(first) && !IsEven(rest.FirstRow)));
        if (options.Count == rest.Values.Length && (looksLikeLabels || Counts(first)))
            return rest;
        if (Rows.Length > 2 && Width >= 3 && first[0] == 0 && Counts(first) && !Counts(rest.FirstRow))
            return rest.Warn($"line {line} counts from 0, and was taken as a header. If those are values, give shape.");
        return Rows.Length > 2 && looksLikeLabels && Names.Length != Width
            ? WithFirstColumnChecked(options)
                .Warn(
                    $"line {line} could be a header, but was read as values. If it is one, give shape = [{Width}, {rest.Rows.Length}]."
                )
            : null;
    }

    private TextRows WithFirstColumnChecked(FieldFileOptions options)
    {
        if (Rows.Length <= 2 || Width == 1)
            return this;
        var counts = Counts(Column(0));
        var isNamed =
            Names.Length == Width && (Names[0].Length == 0 || CoordinateAxis.Role(Names[0]) != AxisRole.Unstated);
        if (!counts && !StandsOut(Column(0)) && !(isNamed && IsEven(Column(0))))
            return this;
        return options.Count == Values.Length - Rows.Length && Width > 2
            ? WithoutFirstColumn()
            : Warn(
                $"the first column {(counts ? "counts" : "could label")} the rows, but was read as values. If it does, give shape = [{Width - 1}, {Rows.Length}]."
            );
    }

    private TextRows WithoutFirstColumn() =>
        this with
        {
            Values = [.. Values.Where((_, index) => index % Width != 0)],
            Rows = [.. Rows.Select(row => row with { Length = row.Length - 1 })],
        };
}
