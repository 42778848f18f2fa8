using System.Globalization;
using LanguageExt;
using LanguageExt.Common;

namespace Cem.Pipeline.Formats;

/// <summary>One column of a text table, as a flat list. The other columns may hold anything.</summary>
internal static class TextColumn
{
    private const int MostLinesAboveTable = 100;

    private sealed record Place(int Column, int FirstLine);

    public static Fin<StoredArray> Read(List<TextLine> lines, Dialect dialect, string column)
    {
        var last = lines.FindLast(line => !line.IsComment);
        List<ReadOnlyMemory<char>> cells = [];
        last.Cells(dialect.Separator, cells);
        var lastWidth = cells.Count;
        if (Locate(lines, dialect, column, lastWidth).Failed(out var place, out var error))
            return error;
        List<double> values = [];
        var width = 0;
        bool IsAboveTable() =>
            cells.Count != lastWidth
            || (last.LooksNumeric ? dialect.IsHeading(cells) : !cells.Exists(dialect.IsNumber));
        foreach (var line in lines.Skip(place.FirstLine).Where(line => !line.IsComment))
        {
            line.Cells(dialect.Separator, cells);
            if (values.Count == 0 && !line.LooksNumeric && IsAboveTable())
                continue;
            if (place.Column >= cells.Count)
                return Error.New(
                    $"line {line.Number} has {cells.Count} columns, so there is no column {place.Column + 1}."
                );
            if (!NumberText.TryParse(cells[place.Column].Span, dialect.DecimalMark, out var value))
                return line.NotANumber(place.Column, cells[place.Column]);
            // Where spaces part the cells, an empty one shifts the rest.
            if (dialect.Separator == ' ' && values.Count > 0 && cells.Count != width)
                return Error.New($"line {line.Number} has {cells.Count} columns, but the lines above have {width}.");
            width = cells.Count;
            values.Add(value);
        }
        return values.Count == 0
            ? Error.New($"column {Spelling.Excerpt(column)} holds no numbers.")
            : StoredArray.Of($"{dialect}, column {place.Column + 1} of {width}", [values.Count], [.. values]) with
            {
                IsText = true,
            };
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
