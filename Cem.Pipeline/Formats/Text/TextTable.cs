using System.Globalization;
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
                    ? ReadColumn(lines, dialect, column.Trim())
                    : ReadRows(lines, dialect).Bind(rows => rows.ToArray(Describe(dialect), options))
            );
    }

    private static string Describe(Dialect dialect) => dialect.DecimalMark == ',' ? "text with decimal commas" : "text";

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
            if (rows.Count == 0 && IsHeading(cells, dialect))
            {
                header = cells.Count - blank;
                continue;
            }
            // Empty columns to the left of a table are no part of it.
            indent = rows.Count == 0 ? blank : Math.Min(indent, blank);
            for (var place = indent; place < cells.Count; place++)
            {
                if (!NumberText.TryParse(cells[place].Span, dialect.DecimalMark, out var value))
                    return NotANumber(line, place, cells[place]);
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

    // A line that is mostly numbers is a row with a slip in it, and skipping it as a title would lose that row.
    private static bool IsHeading(List<ReadOnlyMemory<char>> cells, Dialect dialect)
    {
        var filled = cells.FindAll(cell => !cell.IsEmpty);
        var numbers = filled.Count(cell => NumberText.TryParse(cell.Span, dialect.DecimalMark, out _));
        var opensWithWord =
            !NumberText.TryParse(filled[0].Span, dialect.DecimalMark, out _)
            && filled[0].Span is [not '#', ..]
            && char.IsLetter(filled[0].Span[0]);
        return 2 * numbers < filled.Count || (opensWithWord && 2 * numbers == filled.Count);
    }

    private static Fin<StoredArray> ReadColumn(List<TextLine> lines, Dialect dialect, string column)
    {
        if (Locate(lines, dialect, column).Failed(out var found, out var error))
            return error;
        List<ReadOnlyMemory<char>> cells = [];
        List<double> values = [];
        var width = 0;
        foreach (var line in lines.Skip(found.FirstLine).Where(line => !line.IsComment))
        {
            line.Cells(dialect.Separator, cells);
            var value = 0.0;
            var isNumber =
                found.Place < cells.Count
                && NumberText.TryParse(cells[found.Place].Span, dialect.DecimalMark, out value);
            if (
                values.Count == 0
                && !line.LooksNumeric
                && (!isNumber || (line.Text.Span.Trim().Length > 0 && IsTitle(line, lines, dialect, cells.Count)))
            )
                continue;
            if (found.Place >= cells.Count)
                return Error.New(
                    $"line {line.Number} has {cells.Count} columns, so there is no column {found.Place + 1}."
                );
            if (!isNumber)
                return NotANumber(line, found.Place, cells[found.Place]);
            // Where spaces part the cells, an empty one shifts the rest.
            if (dialect.Separator == ' ' && values.Count > 0 && cells.Count != width)
                return Error.New($"line {line.Number} has {cells.Count} columns, but the lines above have {width}.");
            width = cells.Count;
            values.Add(value);
        }
        return values.Count == 0
            ? Error.New($"column {Spelling.Excerpt(column)} holds no numbers.")
            : new StoredArray($"{Describe(dialect)}, column {found.Place + 1} of {width}", [values.Count], [.. values])
            {
                IsText = true,
            };
    }

    // A title may have a number where the column stands, but it is not as wide as the table.
    private static bool IsTitle(TextLine line, List<TextLine> lines, Dialect dialect, int width)
    {
        List<ReadOnlyMemory<char>> cells = [];
        var last = lines.FindLast(other => !other.IsComment);
        last.Cells(dialect.Separator, cells);
        return cells.Count != width || (last.LooksNumeric && char.IsLetter(line.Text.Span.Trim()[0]));
    }

    private sealed record ColumnPlace(int Place, int FirstLine);

    private static Fin<ColumnPlace> Locate(List<TextLine> lines, Dialect dialect, string column)
    {
        if (int.TryParse(column, CultureInfo.InvariantCulture, out var number))
            return number >= 1 ? new ColumnPlace(number - 1, 0) : Error.New("column counts from 1.");
        List<ReadOnlyMemory<char>> cells = [];
        var above = lines.TakeWhile(line => !line.LooksNumeric).Take(100).ToList();
        string[] nearest = [];
        // From the bottom up, since a title may mention the name too. NumPy writes its header as a comment.
        for (var index = above.Count - 1; index >= 0; index--)
        {
            above[index].Cells(dialect.Separator, cells);
            string[] names = [.. cells.Select(cell => cell.ToString())];
            var exact = names.Contains(column) ? StringComparison.Ordinal : StringComparison.OrdinalIgnoreCase;
            var place = Array.FindIndex(names, name => name.Equals(column, exact));
            var isHeader = !names.Any(name => NumberText.TryParse(name, dialect.DecimalMark, out _));
            nearest = nearest.Length == 0 && isHeader ? names : nearest;
            if (place < 0)
                continue;
            lines.FindLast(line => !line.IsComment).Cells(dialect.Separator, cells);
            if (place != Array.FindLastIndex(names, name => name.Equals(column, exact)))
                return Error.New($"several columns are headed \"{column}\"; give column as a number from 1.");
            return names.Length == cells.Count || (names.Length > cells.Count && dialect.Separator != ' ')
                ? new ColumnPlace(place, index + 1)
                : Error.New(
                    $"line {above[index].Number} has {names.Length} names for {cells.Count} columns; give column as a number from 1."
                );
        }
        return Error.New(
            nearest.Length == 0
                ? "it has no header, so give column as a number from 1."
                : $"no column is headed \"{Spelling.Excerpt(column)}\"; {Spelling.Suggest(column, nearest)}"
        );
    }

    private static Error NotANumber(TextLine line, int place, ReadOnlyMemory<char> cell) =>
        Error.New(
            $"line {line.Number}, column {place + 1}: "
                + (cell.IsEmpty ? "the cell is empty." : $"\"{Spelling.Excerpt(cell.ToString())}\" is not a number.")
        );
}
