using System.Globalization;
using LanguageExt;
using LanguageExt.Common;

namespace Cem.Pipeline.Formats;

/// <summary>One column of a text table, as a flat list. The other columns may hold anything.</summary>
internal static class TextColumn
{
    private const int MostLinesAboveTable = 100;

    private sealed record Place(int Column, int FirstLine);

    public static Fin<StoredArray> Read(List<TextLine> lines, Dialect dialect, string column, FieldFileOptions options)
    {
        var last = lines.FindLast(line => line.HoldsCells);
        List<ReadOnlyMemory<char>> cells = [];
        last.Cells(dialect.Separator, cells, keepsEmpty: options.Missing is not null);
        var lastWidth = cells.Count;
        if (Locate(lines, dialect, column, lastWidth).Failed(out var place, out var error))
            return error;
        List<double> values = [];
        List<TextLine> rows = [];
        var width = 0;
        bool IsAboveTable() =>
            cells.Count != lastWidth
            || (last.LooksNumeric ? dialect.IsHeading(cells) : !cells.Exists(dialect.IsNumber));
        foreach (var line in lines.Skip(place.FirstLine).Where(line => line.HoldsCells))
        {
            line.Cells(dialect.Separator, cells, keepsEmpty: options.Missing is not null);
            if (values.Count == 0 && !line.LooksNumeric && IsAboveTable())
                continue;
            if (place.Column >= cells.Count)
                return Error.New(
                    $"line {line.Number} has {cells.Count} columns, so there is no column {place.Column + 1}."
                );
            if (!dialect.TryRead(cells[place.Column].Span, options, out var value))
                return line.NotANumber(place.Column, cells[place.Column]);
            // Where spaces part the cells, an empty one shifts the rest.
            if (dialect.Separator == ' ' && values.Count > 0 && cells.Count != width)
                return Error.New($"line {line.Number} has {cells.Count} columns, but the lines above have {width}.");
            width = cells.Count;
            values.Add(value);
            rows.Add(line);
        }
        if (values.Count == 0)
            return Error.New($"column {Spelling.Excerpt(column)} holds no numbers.");
        var list = StoredArray.Of($"{dialect}, column {place.Column + 1} of {width}", [values.Count], [.. values]) with
        {
            IsText = true,
        };
        var names =
            SkippedLines.Header(lines, dialect, rows[0].Number) is var header && header.Length == width ? header : [];
        var placed =
            CoordinateTable.IsPossible(rows.Count, width, names) && place.Column < width
                ? new CoordinateTable(AllColumns(rows, dialect, width), names, dialect.ToString()).Place(
                    list,
                    place.Column,
                    options
                )
                : list;
        return from doubt in SkippedLines.Check(lines, dialect, rows[0].Number, width)
            from array in placed
            select array.Warn(doubt.Length > 0 ? doubt : null);
    }

    private static double[][] AllColumns(List<TextLine> rows, Dialect dialect, int width)
    {
        double[][] columns = [.. Enumerable.Range(0, width).Select(_ => new double[rows.Count])];
        List<ReadOnlyMemory<char>> cells = [];
        foreach (var (row, line) in rows.Index())
        {
            line.Cells(dialect.Separator, cells);
            for (var column = 0; column < width; column++)
                columns[column][row] =
                    column < cells.Count && NumberText.TryParse(cells[column].Span, dialect.DecimalMark, out var value)
                        ? value
                        : double.NaN;
        }
        return columns;
    }

    private static Fin<Place> Locate(List<TextLine> lines, Dialect dialect, string column, int width)
    {
        if (int.TryParse(column, CultureInfo.InvariantCulture, out var number))
            return number >= 1 ? new Place(number - 1, 0) : Error.New("column counts from 1.");
        List<ReadOnlyMemory<char>> cells = [];
        var above = lines.TakeWhile(line => !line.LooksNumeric).Take(MostLinesAboveTable).ToList();
        string[] header = [];
        // From the bottom up, since a title may mention the name too. NumPy writes its header as a comment.
        for (var index = above.Count - 1; index >= 0; index--)
        {
            above[index].Cells(dialect.Separator, cells);
            string[] names = [.. cells.Select(cell => cell.ToString())];
            header = header.Length == 0 && !cells.Exists(dialect.IsNumber) ? names : header;
            var comparison = names.Contains(column) ? StringComparison.Ordinal : StringComparison.OrdinalIgnoreCase;
            var found = Array.FindIndex(names, name => name.Equals(column, comparison));
            if (found < 0)
                continue;
            if (found != Array.FindLastIndex(names, name => name.Equals(column, comparison)))
                return Error.New($"several columns are headed \"{column}\"; give column as a number from 1.");
            return names.Length == width || (names.Length > width && dialect.Separator != ' ')
                ? new Place(found, index + 1)
                : Error.New(
                    $"line {above[index].Number} has {names.Length} names for {width} columns; give column as a number from 1."
                );
        }
        return Error.New(
            header.Length == 0
                ? "it has no header, so give column as a number from 1."
                : $"no column is headed \"{Spelling.Excerpt(column)}\"; {Spelling.Suggest(column, header)}"
        );
    }
}
