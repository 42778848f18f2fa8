using LanguageExt;
using LanguageExt.Common;

namespace Cem.Pipeline.Formats;

/// <summary>Tables and flat lists of numbers, below any title and header.</summary>
internal static class TextTable
{
    public static Fin<StoredArray> Read(string text, FieldFileOptions options)
    {
        var lines = TextLine.Split(text);
        return Dialect
            .Detect(lines, options)
            .Bind(dialect =>
                options.Column is { } column
                    ? TextColumn.Read(lines, dialect, column.Trim())
                    : ReadWhole(lines, dialect, options)
            );
    }

    private static Fin<StoredArray> ReadWhole(List<TextLine> lines, Dialect dialect, FieldFileOptions options)
    {
        // A separator after the last cell looks just like a column that lost its values.
        var hasEmptyEnd =
            dialect.Separator is ',' or ';'
            && options.Shape.IsEmpty
            && lines.FindLast(line => !line.IsComment).Text.Span.TrimEnd().EndsWith(dialect.Separator);
        return ReadRows(lines, dialect)
            .Bind(rows => rows.ToArray(dialect.ToString(), options))
            .Map(array =>
                hasEmptyEnd
                    ? array with
                    {
                        Warnings = [.. array.Warnings, "the empty cells at the ends of its rows were left out."],
                    }
                    : array
            );
    }

    private static Fin<TextRows> ReadRows(List<TextLine> lines, Dialect dialect)
    {
        List<ReadOnlyMemory<char>> cells = [];
        List<double> values = [];
        List<TextRow> rows = [];
        var (header, indent) = (0, 0);
        foreach (var line in lines.Where(line => !line.IsComment))
        {
            line.Cells(dialect.Separator, cells);
            var blank = cells.FindIndex(cell => !cell.IsEmpty);
            if (blank < 0)
                continue;
            if (rows.Count == 0 && dialect.IsHeading(cells))
            {
                header = cells.Count - blank;
                continue;
            }
            // Empty columns to the left of a table are no part of it.
            indent = rows.Count == 0 ? blank : Math.Min(indent, blank);
            for (var place = indent; place < cells.Count; place++)
            {
                if (!NumberText.TryParse(cells[place].Span, dialect.DecimalMark, out var value))
                    return line.NotANumber(place, cells[place]);
                values.Add(value);
            }
            if (values.Count > Limits.Values)
                return Error.New($"it holds more than the limit of {Limits.Values} values.");
            rows.Add(new(line.Number, cells.Count - indent));
        }
        return rows.Count == 0
            ? Error.New("it holds no row of numbers. If some of its columns are words, choose another with column.")
            : new TextRows([.. values], [.. rows], header);
    }
}
